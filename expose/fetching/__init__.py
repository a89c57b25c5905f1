"""Fetching over HTTP: URL normalisation, the rules on addresses, and the one client."""
