"""Notices a plot, finds its trees, and has each one modelled."""
