"""What every verb does to one cloud in memory."""
