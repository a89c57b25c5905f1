"""Importing and exporting packages as SHOE and OWL. Each conversion reports what it omits."""
