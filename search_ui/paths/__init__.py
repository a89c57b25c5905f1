"""The path analyzer: how source materials end up in products, drawn and listed."""
