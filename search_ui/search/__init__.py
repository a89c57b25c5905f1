"""Structured search: choose a category, add conditions, read a table."""
