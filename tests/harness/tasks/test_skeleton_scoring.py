import json
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import FolderDataset, InputError, PointCloud, ReadOptions, Sample, Skeleton
from treebench.datasets.formats.reading import Scan
from treebench.datasets.formats.skeleton_reading import read_skeleton
from treebench.harness import Tracking, run
from treebench.harness.core.shifting import shifted
from treebench.harness.execution.archive import read_archive, write_archive
from treebench.harness.tasks.skeleton.task import Skeletons

TASK = Skeletons()
THREE = ((1, 40, 1), (2, 60, 1), (3, 80, 1))


def tree(limbs=THREE):
    """A stem of 4 m with straight limbs: (height in whole metres, angle in degrees, length)."""
    xyz, parent, order = [(0, 0, z) for z in range(5)], [-1, 0, 1, 2, 3], [0] * 5
    for height, angle, length in limbs:
        xyz.append((length * np.sin(np.radians(angle)), 0, height + length * np.cos(np.radians(angle))))
        parent.append(height)
        order.append(1)
    return Skeleton(xyz, parent, np.full(len(xyz), 0.01), order)


def subdivided(skeleton, shares=(0.03, 0.2, 0.71, 1)):
    xyz, parent, order, row = [skeleton.xyz[0]], [-1], [0], {0: 0}
    for node, above in list(enumerate(skeleton.parent))[1:]:
        last = row[above]
        for share in shares:
            xyz.append(skeleton.xyz[above] + share * (skeleton.xyz[node] - skeleton.xyz[above]))
            parent.append(last)
            order.append(skeleton.order[node])
            last = row[node] = len(xyz) - 1
    return Skeleton(xyz, parent, np.full(len(xyz), 0.01), order)


def counts(prediction, reference, task=TASK):
    return task.count(
        prediction, Sample(name="a", group="a", cloud=PointCloud(reference.xyz), reference=reference)
    )


def expect(prediction, task=TASK, **expected):
    scores = task.metrics(counts(prediction, tree(), task))
    assert {name: scores[name] for name in expected} == pytest.approx(expected, abs=0.004, nan_ok=True)


def test_the_reference_scores_perfectly():
    expect(tree(), f1=1, chamfer_m=0, length_ratio=1, branch_f1=1, fork_f1=1, angle_r2=1, pieces=1)


def test_a_shift_counts_against_the_distance():
    moved = replace(tree(), xyz=tree().xyz + np.array([0, 0.03, 0]))
    expect(moved, f1=0, chamfer_m=0.03, branch_f1=1, fork_f1=1, angle_rmse_deg=0)
    expect(moved, Skeletons(distance_m=0.031, match_distance_m=0.02), f1=1, branch_f1=0, fork_f1=0)


def test_a_missing_limb():
    expect(
        tree(THREE[:2]),
        precision=1,
        recall=6.02 / 7,
        length_ratio=6 / 7,
        branch_precision=1,
        branch_recall=3 / 4,
        order0_recall=1,
        order1_recall=2 / 3,
        order2_recall=math.nan,
        fork_recall=2 / 3,
        chamfer_m=np.sin(np.radians(80)) / 2 / 7 / 2,
    )


def test_a_limb_traced_twice_matches_once():
    expect(tree((*THREE, THREE[0])), f1=1, length_ratio=8 / 7, branch_precision=4 / 5, fork_precision=3 / 4)


@pytest.mark.parametrize(("length_m", "recall"), [(0.3, 3 / 4), (0.5, 1), (2.5, 3 / 4)])
def test_over_half_of_both_branches_must_be_near(length_m, recall):
    expect(tree((*THREE[:2], (3, 80, length_m))), branch_recall=recall)


def test_a_wrong_order_costs_only_the_scores_by_order():
    wrong = replace(tree(), order=[0, 0, 0, 0, 0, 1, 1, 2])
    expect(
        wrong, branch_f1=1, order1_precision=1, order1_recall=2 / 3, order2_precision=0, order_accuracy=3 / 4
    )


def test_a_change_of_order_along_a_line_is_no_fork():
    expect(replace(tree(()), order=[0, 0, 0, 1, 1]), fork_precision=math.nan, fork_recall=0)


def test_angle_errors():
    expect(tree(((1, 43, 1), (2, 56, 1), (3, 80, 1))), angle_rmse_deg=(25 / 3) ** 0.5, angle_r2=1 - 25 / 800)


def test_pieces():
    expect(replace(tree(), parent=[-1, 0, 1, -1, 3, 1, 2, 3]), pieces=2, length_ratio=6 / 7)


def test_node_spacing_does_not_matter():
    prediction = tree(((1, 43, 0.8), (2, 20, 1), (3, 84, 1.1)))
    prediction = replace(prediction, xyz=prediction.xyz + np.random.default_rng(0).normal(0, 0.02, (8, 3)))
    # Radii are paired at places that the nodes set, so only their means stay the same.
    expected = {name: each for name, each in counts(prediction, tree()).items() if "paired" not in name}
    for found in (counts(subdivided(prediction), tree()), counts(prediction, subdivided(tree()))):
        assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("nothing", [None, Skeleton([(0, 0, 0)], [-1], [0], [0])])
def test_a_failure_is_an_empty_skeleton(nothing):
    expect(nothing, f1=0, recall=0, precision=math.nan, chamfer_m=math.nan, branch_f1=0, fork_recall=0)
    good, bad = counts(tree(), tree()), counts(nothing, tree())
    pooled = TASK.metrics({name: good[name] + bad[name] for name in good})
    assert (pooled["recall"], pooled["branch_recall"], pooled["precision"]) == pytest.approx((0.5, 0.5, 1))


def test_a_node_without_a_position_is_refused():
    with pytest.raises(InputError, match="finite position"):
        TASK.check(replace(tree(), xyz=tree().xyz * np.nan), 1)


@dataclass(frozen=True)
class Known:
    def predict(self, cloud):
        return tree()


def test_an_export_is_in_the_source_frame_and_serves_as_a_reference(tmp_path):
    source = tree().xyz[:, [0, 2, 1]] * 1000 + (5e8, 7e3, 6e9)
    np.savetxt(tmp_path / "a.xyz", source, fmt="%.4f")
    cloud = PointCloud.from_coordinates(source, units="mm", up="y")
    nodes, branches, ply, *_ = TASK.export(Scan(cloud), tree(), tmp_path / "a")
    assert nodes.read_text().startswith("node_id,parent_id,x,y,z,radius_m,order")
    np.testing.assert_allclose(pd.read_csv(nodes)[list("xyz")], source, rtol=0, atol=1e-3)
    table = pd.read_csv(branches)[["parent_id", "order", "length_m", "angle_deg", "height_m"]]
    np.testing.assert_allclose(
        table, [(-1, 0, 4, np.nan, 0), (0, 1, 1, 40, 1), (0, 1, 1, 60, 2), (0, 1, 1, 80, 3)]
    )
    assert "element edge 7\n" in ply.read_text() and ply.read_text().endswith("\n3 7\n")

    dataset = FolderDataset(
        root=tmp_path,
        glob="*.xyz",
        read=ReadOptions(units="mm", up="y"),
        skeletons={"file": "{name}.skeleton.csv"},
    )
    scored = run(
        dataset=dataset,
        method=Known(),
        baselines=False,
        tracking=Tracking(enabled=False),
        output=tmp_path / "out",
    )
    assert scored[0].summary["f1"] == 1
    assert list((tmp_path / "out").rglob("*.png"))


def test_plantscan3d_scores_what_an_independent_scorer_gave(data_root):
    root = data_root / "skeleton/vezy_branches"
    scores = [
        TASK.metrics(TASK.count(read_skeleton(root / f"automatic/{each.name}.csv", each.cloud.frame), each))[
            "f1"
        ]
        for each in FolderDataset(root=root, glob="*.asc", skeletons={"file": "corrected/{name}.csv"})
    ]
    assert np.mean(scores) == pytest.approx(0.85, abs=0.005)


def with_twigs(*twigs):
    """The tree, with unscored straight twigs: (start, end)."""
    xyz = np.reshape(twigs, (-1, 3))
    parent = np.where(np.arange(len(xyz)) % 2, np.arange(len(xyz)) - 1, -1)
    return replace(tree(), unscored=Skeleton(xyz, parent, np.zeros(len(xyz)), np.ones(len(xyz))))


def with_branches(*tips):
    """The tree, with a further branch from its node at 2 m to each tip."""
    base, count = tree(), len(tips)
    order = [*base.order, *[1] * count]
    return Skeleton([*base.xyz, *tips], [*base.parent, *[2] * count], np.zeros(len(order)), order)


TWIG = ((0, 0, 2), (0, 1, 2))


def test_an_unscored_twig_is_neither_right_nor_wrong():
    for prediction in (tree(), with_branches(TWIG[1])):
        scores = TASK.metrics(counts(prediction, with_twigs(TWIG)))
        for name in ("precision", "recall", "length_ratio", "branch_f1", "fork_f1", "order1_precision"):
            assert scores[name] == pytest.approx(1, abs=0.004)
    tally = counts(with_branches(TWIG[1]), with_twigs(TWIG))
    assert (tally["unscored_m"], tally["branch_unscored"]) == pytest.approx((0.98, 1), abs=0.003)


def test_tracing_nothing_or_only_twigs_scores_nothing():
    only_the_twig = Skeleton([(0, 0.2, 2), TWIG[1]], [-1, 0], [0, 0], [0, 0])
    for prediction in (None, only_the_twig):
        scores = TASK.metrics(counts(prediction, with_twigs(TWIG)))
        assert (scores["f1"], scores["recall"], scores["branch_f1"]) == (0, 0, 0)


@pytest.mark.parametrize(
    "twigs",
    [
        [((0, 0, 2), (0, -1, 2))],  # elsewhere
        [((0.08, 0, 2), (0.08, 1, 2))],  # alongside, as far off as foliage
        [((-0.1, y, 2), (0.1, y, 2)) for y in np.arange(0, 1, 0.02)],  # crossed
    ],
)
def test_a_branch_that_follows_no_twig_is_false_at_any_tolerance(twigs):
    task = Skeletons(distance_m=0.1, match_distance_m=0.5)
    scores = task.metrics(counts(with_branches(TWIG[1]), with_twigs(*twigs), task))
    assert (scores["precision"], scores["branch_precision"]) == pytest.approx((7.1 / 8, 4 / 5), abs=0.004)


def test_a_limb_traced_twice_is_not_excused_by_a_twig_beside_it():
    tip, aside = tree().xyz[6], np.array([0, 0.03, 0])
    tally = counts(with_branches(tip), with_twigs((TWIG[0] + aside, tip + aside)))
    assert TASK.metrics(tally)["branch_precision"] == 4 / 5


def test_spraying_branches_through_a_crown_of_twigs_gains_nothing():
    rng, task = np.random.default_rng(0), Skeletons(match_distance_m=0.5)
    starts = rng.uniform(-1, 1, (1500, 3)) + TWIG[0]
    reference = with_twigs(*zip(starts, starts + rng.normal(0, 0.15, starts.shape), strict=True))
    sprayed = with_branches(*rng.uniform(-1, 1, (60, 3)) + TWIG[0])
    scores, plain = (task.metrics(counts(sprayed, each, task)) for each in (reference, tree()))
    assert scores["branch_precision"] == plain["branch_precision"] == 4 / 64
    assert scores["f1"] < plain["f1"] + 0.02 < 0.3


def test_unscored_twigs_name_their_protocol_and_follow_the_reference(tmp_path):
    reference = with_twigs(TWIG)
    assert TASK.protocol(reference) != TASK.protocol(tree())
    write_archive(tmp_path / "a.npz", shifted(reference.rotated(np.diag([-1.0, -1, 1])), np.array([5, 0, 0])))
    assert read_archive(tmp_path / "a.npz").unscored.xyz.tolist() == [[5, 0, 2], [5, -1, 2]]


def test_an_archive_from_before_unscored_twigs_opens(tmp_path):
    arrays = {name: getattr(tree(), name) for name in ("xyz", "parent", "radius_m", "order")}
    layout = json.dumps({"Skeleton": {name: {"array": name} for name in arrays}})
    np.savez(tmp_path / "a.npz", layout=np.frombuffer(layout.encode(), np.uint8), **arrays)
    expect(read_archive(tmp_path / "a.npz"), f1=1)
