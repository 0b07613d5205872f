"""The kinds of reference that a folder dataset reads, one to a module."""
