"""Searches the parameters of a method, and scores the search on groups that it never saw."""
