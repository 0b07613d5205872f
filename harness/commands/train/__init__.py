"""`treebench train`: fits a method, and stores its model."""
