import numpy as np
import pytest
import shapely

from treebench.methods.crowns.li2021.shape import FEATURES, measure, overlap
from treebench.methods.crowns.li2021.supervoxels import supervoxels


def in_order(xyz):
    """As a stand holds them, with cells of 0.5 m."""
    xyz = xyz[np.lexsort(xyz.T[::-1])]
    cells = np.unique(np.floor(xyz[:, :2] / 0.5), axis=0, return_inverse=True)[1].ravel()
    return np.column_stack([xyz, xyz[:, 2]]), cells


@pytest.mark.parametrize("seed", range(4))
def test_features_match_shapely_and_numpy(seed):
    rng = np.random.default_rng(seed)
    points, cells = in_order(rng.normal(size=(150, 3)) @ rng.normal(size=(3, 3)) * 2 + (0, 0, 30))
    xy, z, mode = points[:, :2], points[:, 2], np.array([1.0, -2, 33])
    hull = shapely.MultiPoint(xy).convex_hull
    corners = shapely.get_coordinates(hull.minimum_rotated_rectangle)
    width, length = sorted(np.linalg.norm(np.diff(corners[:3], axis=0), axis=1))
    layer = (4 * (z.max() - z) / np.ptp(z)).astype(int)
    expected = [
        hull.area,
        width / length,
        np.divide(*np.linalg.eigvalsh(np.cov(xy.T))),
        hull.area / z.max(),
        min(len(set(cells)) / 4 / hull.area, 1),
        hull.centroid.distance(shapely.Point(mode[:2])),
        np.linalg.norm(xy[layer == 0].mean(0) - xy[layer == 2].mean(0)),
        np.linalg.norm(xy.mean(0) - mode[:2]),
        abs(np.linalg.svd(points[:, :3] - points[:, :3].mean(0))[2][0, 2]),
    ]
    features, radius_m = measure(points, cells, 0.5, mode)
    assert dict(zip(FEATURES, features, strict=True)) == pytest.approx(
        dict(zip(FEATURES, expected, strict=True))
    )
    assert radius_m == pytest.approx(length / 2)


@pytest.mark.parametrize("direction", [(0, 0, 0), (0, 0, 1), (1, 2, 0)])
@pytest.mark.parametrize("count", [1, 2, 9])
def test_points_and_lines_have_no_area_and_finite_features(count, direction):
    features, _ = measure(*in_order(np.arange(count)[:, None] * np.array(direction, float)), 0.5, np.ones(3))
    assert features[0] == 0
    assert np.isfinite(features).all()


@pytest.mark.parametrize(("shift", "share"), [((5, 0, 0), 0.2), ((0, 0, 0.5), 1), ((0, 0, 3), 0)])
def test_overlap_is_contact_in_three_dimensions(shift, share):
    slab = np.array(list(np.ndindex(10, 10, 1))) / 2
    assert overlap(*in_order(slab), in_order(slab + shift)[0], 1.0) == share


def test_supervoxels_keep_to_one_side_of_an_edge_better_than_voxels():
    rng = np.random.default_rng(0)
    xyz = np.concatenate([rng.random((1500, 3)) * (4, 4, 0), rng.random((1500, 3)) * (0, 4, 4)]) + 0.5
    on_wall = np.arange(3000) >= 1500

    def misplaced(labels):
        return np.minimum(np.bincount(labels, on_wall), np.bincount(labels, ~on_wall)).sum()

    voxels = np.unique(np.floor(xyz), axis=0, return_inverse=True)[1].ravel()
    labels = supervoxels(xyz, 1.0, "cpu")
    assert voxels.max() / 2 < labels.max() <= voxels.max()
    assert misplaced(labels) < misplaced(voxels) / 2
