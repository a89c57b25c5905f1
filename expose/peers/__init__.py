"""Reasoning with peers: other servers that answer questions about the ontologies they hold.

`protocol` defines the JSON messages, `client` asks one peer, and `reasoning` joins the peers and
the stored ontologies into one context space. The design is DRAGO's.
"""
