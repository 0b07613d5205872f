"""Plots of two storeys with undergrowth, whose points all have a known tree."""
