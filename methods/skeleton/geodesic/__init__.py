"""A skeleton from slices of equal distance along the tree."""
