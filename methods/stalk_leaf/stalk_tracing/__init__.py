"""Stalk and leaf from geometry alone, at any scale."""
