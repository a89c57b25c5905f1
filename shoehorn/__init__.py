"""Shoehorn: a group of web sites, answering like one database."""
