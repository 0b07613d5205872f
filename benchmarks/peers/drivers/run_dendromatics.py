"""An inventory by dendromatics. Arguments: input, output, time log, seed, n_points, voxel size.

The library has no function for the whole job. Settings are the defaults of 3DFin 0.6, its authors' program.
"""

import sys

import dendromatics as dm
import numpy as np
from stopwatch import logged

STRIPE_M = (0.7, 3.5)
SECTIONS_M = np.arange(0.3, 25, 0.2)
SECTION_WIDTH_M = 0.05
SECTION_POINTS = 20  # the one departure: at 80, no section of these plots gets a circle
STEM_SEARCH_RADIUS_M = 1.0
HEIGHT, AXIS_DISTANCE = 3, 5  # columns


def between(cloud, low_m, high_m):
    return cloud[(cloud[:, HEIGHT] > low_m) & (cloud[:, HEIGHT] < high_m)]


def inventory(xyz, n_points, voxel_m):
    density = {"n_points": n_points, "resolution_xy": voxel_m, "resolution_z": voxel_m}
    terrain = dm.clean_cloth(dm.generate_dtm(xyz, cloth_resolution=0.45))
    cloud = np.column_stack([xyz, dm.normalize_heights(xyz, terrain)])
    trunks = dm.verticality_clustering(between(cloud, *STRIPE_M), **density)
    cloud, axes, tops = dm.individualize_trees(cloud, trunks, h_range=0.7, d_max=15, d=1.5)
    near_axis = cloud[cloud[:, AXIS_DISTANCE] < STEM_SEARCH_RADIUS_M]
    stems = dm.verticality_clustering(between(near_axis, 0.3, 25 + SECTION_WIDTH_M), **density)[:, :6]
    x, y, radius, _, _, covered, _ = dm.compute_sections(
        stems, SECTIONS_M, SECTION_WIDTH_M, n_points_section=SECTION_POINTS, width=0.02
    )
    tilted = dm.tilt_detection(x, y, radius, SECTIONS_M)
    dbh, places = dm.tree_locator(SECTIONS_M, x, y, axes, covered, radius, tilted)
    dbh = np.where(dbh > 0, dbh, np.nan)  # 0 stands for no diameter
    return np.column_stack([np.arange(len(axes)) + 1, places[:, :2], dbh, tops[:, HEIGHT]])


source, target, log, _, n_points, voxel_m = sys.argv[1:]
xyz = np.loadtxt(source, usecols=(0, 1, 2))
with logged(log), np.errstate(divide="ignore", invalid="ignore"):
    trees = inventory(xyz, int(n_points), float(voxel_m))
np.savetxt(target, trees, fmt="%d,%.4f,%.4f,%.4f,%.3f", header="tree_id,x,y,dbh_m,height_m", comments="")
