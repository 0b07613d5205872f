"""Shares the points of a plot among its trees."""
