"""Branch graphs."""
