"""Plants trees into stands."""
