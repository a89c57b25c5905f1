"""Exposé: from the web to claims."""
