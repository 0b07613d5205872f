"""The ground of a scan that was made from the ground."""
