"""Quick fit: life analysis of a plain list of times."""
