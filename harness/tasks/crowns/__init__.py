"""Trees from the air."""
