"""What the search pages ask of the store: forms, their results, names, keywords and entities."""
