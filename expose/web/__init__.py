"""Talking to strangers' servers: which URLs and addresses may be asked, and for how much."""
