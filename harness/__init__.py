"""Runs, scoring, tracking and the command line."""
