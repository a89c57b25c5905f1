"""Terms, rules and claims, and the languages they are written in. No database, no network."""
