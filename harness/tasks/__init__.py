"""A folder for each task, with its scores, pictures and exports."""
