"""The knowledge base: claims in PostgreSQL, and the engine that reasons over them."""
