"""`treebench check`, and the diagnoses that `predict` and `run` share with it."""
