"""One reader for each point cloud format."""
