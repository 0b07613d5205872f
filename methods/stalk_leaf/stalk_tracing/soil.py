"""A patch of soil left round the foot of the stalk."""

import numpy as np

from ....datasets.arrays import Bools, Floats

# Shares of the cloud's height.
LAYER = 0.08
ROUGHEST = 0.01
NARROWEST = 0.015
# In standard deviations of the soil about its plane.
DEPTH = 3.0
REFITS = 4
FEWEST_POINTS = 10


def find_soil(points: Floats) -> Bools:
    """If the cloud's lowest layer is mostly one wide sheet, that sheet and what lies below it."""
    low, high = np.percentile(points[:, 2], [0.5, 99.5])
    height = high - low
    layer = points[points[:, 2] <= low + LAYER * height]
    none = np.zeros(len(points), dtype=bool)
    if len(layer) < FEWEST_POINTS:
        return none
    misses = np.abs(layer[:, 2] - np.median(layer[:, 2]))
    for _ in range(REFITS):
        sheet = layer[misses <= np.percentile(misses, 60)]
        centre = sheet.mean(axis=0)
        _, across, normal = np.linalg.svd(sheet - centre, full_matrices=False)[2]
        misses = np.abs((layer - centre) @ normal)
    roughness = 1.48 * np.median(misses)
    width = 1.48 * np.median(np.abs((sheet - centre) @ across))
    is_level = abs(normal[2]) > 0.9
    if not is_level or roughness > ROUGHEST * height or width < max(NARROWEST * height, DEPTH * roughness):
        return none
    above = (points - centre) @ normal * np.sign(normal[2])
    return np.asarray((above <= max(DEPTH * roughness, 0.5)) & (points[:, 2] <= low + LAYER * height))
