import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from treebench.datasets import ConfigError
from treebench.datasets.simulation import SimulatedTrees
from treebench.datasets.simulation.plants.habits import KINDS, draw_form
from treebench.datasets.simulation.plants.tree import grow_tree
from treebench.datasets.simulation.scanners.caster import Caster
from treebench.datasets.simulation.scanners.sensor import Sensor
from treebench.datasets.simulation.scanners.terrestrial import TerrestrialScanner, stations_around
from treebench.datasets.simulation.scene import Material

SMALL = SimulatedTrees(count=2, kinds=("pine", "spreading"), points=3000)


@pytest.fixture(scope="module", params=KINDS)
def grown(request):
    rng = np.random.default_rng(0)
    form = replace(draw_form(request.param, rng), height_m=12.0, bark_relief=0.0)
    return form, grow_tree(form, rng)


def position_on_edges(skeleton, node, xyz):
    """How far along the edge into each node a point lies (0 to 1), and how far from its line."""
    start = skeleton.xyz[skeleton.parent[node]]
    span = skeleton.xyz[node] - start
    along = ((xyz - start) * span).sum(axis=1) / (span**2).sum(axis=1)
    return along, np.linalg.norm(xyz - start - along[:, None] * span, axis=1)


def test_the_skeleton_has_the_size_of_its_form(grown):
    form, tree = grown
    stem = tree.skeleton.order == 0
    dbh_m = 2 * np.interp(1.3, tree.skeleton.xyz[stem, 2], tree.skeleton.radius_m[stem])
    assert dbh_m == pytest.approx(form.dbh * 12, rel=0.01)
    assert tree.skeleton.xyz[:, 2].max() == pytest.approx(12, rel=0.06)


def test_branches_taper_and_each_fork_raises_the_order_by_one(grown):
    skeleton = grown[1].skeleton
    parent = skeleton.parent[1:]
    step = skeleton.order[1:] - skeleton.order[parent]
    assert set(step) == {0, 1}
    assert np.bincount(parent[step == 0]).max() == 1
    assert skeleton.order.max() >= 3
    assert (skeleton.radius_m[1:] <= skeleton.radius_m[parent]).all()


def test_wood_points_lie_at_the_skeletons_radius_and_foliage_near_its_twig(grown):
    rng, foot = np.random.default_rng(0), np.array([3.0, -2.0, 1.0])
    tree = grown[1].planted(foot, 7)
    scanner = TerrestrialScanner(sensor=Sensor(), angular_step_deg=0.05)
    returns = scanner.scan(Caster(tree.scene), foot + stations_around(3, 10, rng), rng, 5000)
    node, wood = tree.scene.organ[returns.primitive], tree.scene.material[returns.primitive] == Material.WOOD
    along, distance_m = position_on_edges(tree.skeleton, node, returns.xyz)

    skeleton, parent = tree.skeleton, tree.skeleton.parent[node]
    first_m = skeleton.radius_m[np.where(skeleton.order[parent] == skeleton.order[node], parent, node)]
    radius_m = first_m + along * (skeleton.radius_m[node] - first_m)
    assert 0.05 < wood.mean() < 0.8
    assert distance_m[wood] == pytest.approx(radius_m[wood], abs=1e-6)
    assert distance_m[~wood].max() < 0.8
    assert set(tree.scene.plant) == {7}


def test_a_sample_has_its_points_intensity_and_both_classes():
    sample = SMALL[0]
    assert (sample.name, sample.group, len(sample.cloud)) == (SMALL.names[0], SMALL.groups[0], 3000)
    assert set(sample.reference.labels) == {0, 1}
    assert sample.reference.labels[sample.cloud.xyz[:, 2] < 1].all()
    assert (sample.cloud.fields["intensity"] > 0).all()
    assert (SMALL.task, SMALL.simulated) == ("leaf_wood", True)


def test_a_sample_does_not_depend_on_the_count():
    longer = replace(SMALL, count=50)
    assert np.array_equal(longer[0].cloud.xyz, SMALL[0].cloud.xyz)
    assert longer.sample_digest(1) == SMALL.sample_digest(1) != SMALL.sample_digest(0)
    assert replace(SMALL, stations=2).sample_digest(0) != SMALL.sample_digest(0)


def test_seeds_share_no_tree():
    other = replace(SMALL, seed=1)
    assert not set(other.groups) & set(SMALL.groups)
    assert abs(np.ptp(other[0].cloud.xyz, axis=0) - np.ptp(SMALL[0].cloud.xyz, axis=0)).max() > 0.5


def test_a_leaf_off_tree_is_all_wood():
    assert replace(SMALL, leaf_off=True, twigs_as_leaf=True)[0].reference.labels.all()


def test_twigs_as_leaf_only_turns_wood_in_the_crown_to_leaf():
    exact, coarse = SMALL[0], replace(SMALL, twigs_as_leaf=True)[0]
    change = coarse.reference.labels - exact.reference.labels
    assert np.array_equal(exact.cloud.xyz, coarse.cloud.xyz)
    assert set(change) == {-1, 0}
    assert exact.cloud.xyz[change < 0, 2].min() > 0.3 * exact.cloud.xyz[:, 2].max()


@pytest.mark.parametrize("bad", [{"kinds": ("palm",)}, {"kinds": ()}, {"points": 0}, {"seed": -1}])
def test_bad_settings_are_named(bad):
    with pytest.raises(ConfigError, match=next(iter(bad))):
        SimulatedTrees(**bad)


def test_importing_leaves_numba_alone():
    code = "import sys, treebench.datasets.simulation; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-I", "-c", code]).returncode == 0
