"""`treebench predict`: runs a method on files."""
