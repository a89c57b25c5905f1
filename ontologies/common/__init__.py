"""What every layer shares: problems, limits, decoding, wording and caches."""
