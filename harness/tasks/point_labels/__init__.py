"""Leaf or wood, and stalk or leaf."""
