"""The web pages and the HTTP API, a blueprint a feature."""
