"""Terrain and stems from the ground."""
