"""A small U-Net on images of the canopy, and a head by which each point says which tree it is of."""
