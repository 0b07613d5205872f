"""One module or folder a verb: files and MLflow around the core."""
