"""Pictures of results and their errors."""
