"""What every layer shares: problems, limits, decoding and caches."""
