"""Radii fit for volume: measured where the points show a ring of bark, and assumed elsewhere."""
