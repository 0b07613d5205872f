"""An inventory by dendromatics. Arguments: input, output, time log, seed, then the four of ``inventory``.

The library has no function for the whole job. The steps and the other settings are those of 3DFin 0.6, its
authors' program.
"""

import sys

import dendromatics as dm
import numpy as np
from stopwatch import logged

STRIPE_M = (0.7, 3.5)
SECTIONS_M = np.arange(0.3, 25, 0.2)
# By default a section is 5 cm long and needs 80 points, which no stem of these plots has.
SECTION_WIDTH_M, SECTION_POINTS = 0.2, 20
STEM_SEARCH_RADIUS_M = 1.0
HEIGHT, TREE, AXIS_DISTANCE = 3, 4, 5  # columns


def between(cloud, low_m, high_m):
    return cloud[(cloud[:, HEIGHT] > low_m) & (cloud[:, HEIGHT] < high_m)]


def inventory(xyz, stem_voxels, voxel_m, bark_gap_m, circle_width_m):
    density = {"n_points": int(stem_voxels), "resolution_xy": voxel_m, "resolution_z": voxel_m}
    terrain = dm.clean_cloth(dm.generate_dtm(xyz, cloth_resolution=0.45))
    cloud = np.column_stack([xyz, dm.normalize_heights(xyz, terrain)])
    trunks = dm.verticality_clustering(between(cloud, *STRIPE_M), **density)
    cloud, axes, tops = dm.individualize_trees(cloud, trunks, h_range=0.7, d_max=15, d=1.5)
    near_axis = cloud[cloud[:, AXIS_DISTANCE] < STEM_SEARCH_RADIUS_M]
    stems = dm.verticality_clustering(between(near_axis, 0.3, 25 + SECTION_WIDTH_M), **density)[:, :6]
    fitted = dm.compute_sections(
        stems,
        SECTIONS_M,
        SECTION_WIDTH_M,
        max_dist=bark_gap_m,
        n_points_section=SECTION_POINTS,
        width=circle_width_m,
    )
    # Sections have a row only for the trees that kept some stem points, but are matched to the axes by row.
    x, y, radius, _, _, covered, _ = np.zeros((len(fitted), len(axes), len(SECTIONS_M)))
    rows = np.flatnonzero(np.isin(axes[:, 0], stems[:, TREE]))
    rows = rows[np.argsort(axes[rows, 0])]
    measured = np.isin(np.unique(stems[:, TREE]), axes[:, 0])
    x[rows], y[rows], radius[rows], covered[rows] = (fitted[part][measured] for part in (0, 1, 2, 5))
    tilted = dm.tilt_detection(x, y, radius, SECTIONS_M)
    dbh, places = dm.tree_locator(SECTIONS_M, x, y, axes, covered, radius, tilted)
    dbh = np.where(dbh > 0, dbh, np.nan)  # 0 stands for no diameter
    return np.column_stack([np.arange(len(axes)) + 1, places[:, :2], dbh, tops[:, HEIGHT]])


source, target, log, _, *settings = sys.argv[1:]
xyz = np.loadtxt(source, usecols=(0, 1, 2))
with logged(log), np.errstate(divide="ignore", invalid="ignore"):
    trees = inventory(xyz, *map(float, settings))
np.savetxt(target, trees, fmt="%d,%.4f,%.4f,%.4f,%.3f", header="tree_id,x,y,dbh_m,height_m", comments="")
