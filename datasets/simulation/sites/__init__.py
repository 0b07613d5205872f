"""Simulated data that follow what one paper states about its own."""
