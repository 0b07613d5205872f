"""`treebench run`: scores methods on a dataset."""
