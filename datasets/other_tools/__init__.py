"""Reads results as other programs write them."""
