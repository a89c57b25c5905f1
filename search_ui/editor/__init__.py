"""The editor: any query, in our own language or in SPARQL."""
