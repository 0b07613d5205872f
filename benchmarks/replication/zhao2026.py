"""The firs of Zhao et al. 2026 beside ours, the scores by tree, the chance level, and the causes of the angle error.

python benchmarks/replication/zhao2026.py [--crown needles] [--count 5] [--seed 7]
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from treebench.datasets import Skeleton
from treebench.datasets.simulation.sets.skeletons import PUBLISHED_FIRS, Zhao2026Firs
from treebench.datasets.types.branches import branches_of
from treebench.harness.tasks.skeleton.branch_matching import branch_counts, branch_metrics, match_branches
from treebench.harness.tasks.skeleton.twigs import stretches_of_twigs
from treebench.methods.skeleton import Zhao2026
from treebench.methods.skeleton.zhao2026.layers import main_directions

LAYER_M = 0.5


def statistics(sample):
    tree, branches, xyz = sample.reference, branches_of(sample.reference), sample.cloud.xyz
    stem = tree.order == 0
    return {
        "height_m": tree.xyz[:, 2].max(),
        "dbh_m": 2 * np.interp(1.3, tree.xyz[stem, 2], tree.radius_m[stem]),
        "bole_m": branches.path_xyz[branches.start[1:], 2][branches.order[1:] == 1].min(),
        "branches": len(branches) - 1,
        "top_order": tree.order.max(),
        "points": len(xyz),
        "per_occupied_m3": len(xyz) / len(np.unique(np.floor(xyz), axis=0)),
    }


def turned_at_random(tree, rng):
    """The true stem, with each true limb turned round it at random: all is right but the limbs' headings."""
    xyz, foot, turn = tree.xyz.copy(), np.arange(len(tree.parent)), np.ones(len(tree.parent), complex)
    for node in np.flatnonzero(tree.order > 0):
        parent = tree.parent[node]
        is_first = tree.order[parent] == 0
        foot[node] = parent if is_first else foot[parent]
        turn[node] = np.exp(2j * np.pi * rng.random()) if is_first else turn[parent]
    place = xyz[:, :2] @ [1, 1j]
    place = place[foot] + (place - place[foot]) * turn
    return Skeleton(
        np.column_stack([place.real, place.imag, xyz[:, 2]]), tree.parent, tree.radius_m, tree.order
    )


def on_middle_planes(tree, layers=50):
    """The true skeleton as layers can hold it: a node for each branch in each layer, the first linked downward."""
    branches, layer_m = branches_of(tree), tree.xyz[:, 2].max() / layers
    xyz, parent, order, rows = [], [], [], []
    for branch in range(len(branches)):
        points = centreline(branches, branch)
        layer = np.minimum(points[:, 2] // layer_m, layers - 1)
        nodes = [
            [*points[layer == each, :2].mean(axis=0), (each + 0.5) * layer_m] for each in np.unique(layer)
        ]
        carrier = -1
        if branch:
            options = rows[branches.parent[branch]]
            offsets = np.array(xyz)[options] - nodes[0]
            carrier = options[np.argmin(np.linalg.norm(offsets, axis=1) + 1e3 * (offsets[:, 2] >= 0))]
        rows.append(len(xyz) + np.arange(len(nodes)))
        xyz, parent = xyz + nodes, [*parent, carrier, *rows[-1][:-1]]
        order += [branches.order[branch]] * len(nodes)
    return Skeleton(xyz, parent, np.zeros(len(xyz)), order)


def centreline(branches, branch):
    along_m = np.arange(0, branches.length_m[branch], 0.01)
    return branches.points_at(np.full(len(along_m), branch), along_m)


def angle_to_parent_deg(branches, branch, direction):
    ends_m = branches.inserted_at_m[branch] + np.array([-LAYER_M, LAYER_M])
    low, high = branches.points_at(np.full(2, branches.parent[branch]), ends_m)
    return np.degrees(
        np.arctan2(np.linalg.norm(np.cross(direction, high - low)), abs(direction @ (high - low)))
    )


def angles_by_equation_8(sample, prediction):
    """Per match: the main direction of the branch's first cluster, and of the true branch in the same layer.

    With each pair of angles comes whether the two parents are a match too.
    """
    clusters, nodes = Zhao2026()._clusters_and_nodes(sample.cloud.xyz)
    directions, cluster_of_node = main_directions(clusters), KDTree(nodes).query(prediction.xyz)
    found, true = branches_of(prediction), branches_of(sample.reference)
    pairs = match_branches(found, true, LAYER_M)
    for own, other in zip(pairs.detection, pairs.reference, strict=True):
        if found.parent[own] < 0 or true.parent[other] < 0:
            continue
        own_clusters = cluster_of_node[1][(found.of_node == own) & (cluster_of_node[0] == 0)]
        points, angles = centreline(true, other), (np.nan, np.nan)
        for cluster in own_clusters[np.isfinite(directions[own_clusters, 0])][:1]:
            inside = points[np.abs(points[:, 2] - nodes[cluster, 2]) <= clusters.layer_m / 2]
            if len(inside) > 2:
                axis = np.linalg.eigh(np.cov(inside.T))[1][:, -1]
                angles = (
                    angle_to_parent_deg(found, own, directions[cluster]),
                    angle_to_parent_deg(true, other, axis),
                )
        yield (
            *angles,
            ((pairs.detection == found.parent[own]) & (pairs.reference == true.parent[other])).any(),
        )


def without_stem(counts):
    matched, found, true = (
        counts[f"branch_{part}"] - counts[f"order0_{part}"] for part in ("matched", "predicted", "reference")
    )
    return pd.DataFrame({"matched": matched, "precision": matched / found, "recall": matched / true})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--crown", default="branches", choices=["branches", "twigs", "needles"])
    parser.add_argument("--count", type=int, default=5)
    parser.add_argument("--seed", type=int, default=7)
    rng, data, counts, angles = np.random.default_rng(0), [], [], []
    for sample in Zhao2026Firs(**vars(parser.parse_args())):
        prediction, as_linked = Zhao2026().predict(sample.cloud), Zhao2026(forks_on_axes=False)
        skeletons = [
            ("zhao2026", prediction),
            ("forks_on_axes=false", as_linked.predict(sample.cloud)),
            ("and min_branch_nodes=1", replace(as_linked, min_branch_nodes=1).predict(sample.cloud)),
            ("truth on middle planes", on_middle_planes(sample.reference)),
            *(("chance", turned_at_random(sample.reference, rng)) for _ in range(3)),
        ]
        true, twigs = branches_of(sample.reference), stretches_of_twigs(sample.reference)
        for name, skeleton in skeletons:
            counts.append({"skeleton": name, **branch_counts(branches_of(skeleton), true, LAYER_M, twigs)})
        data.append(statistics(sample))
        angles += angles_by_equation_8(sample, prediction)

    counts = pd.DataFrame(counts).set_index("skeleton")
    pooled = counts.groupby("skeleton", sort=False).sum()
    scores = pd.DataFrame([branch_metrics(row) for _, row in pooled.iterrows()], pooled.index)
    for title, table in {
        "Published": pd.DataFrame(PUBLISHED_FIRS, columns=["height_m", "dbh_m", "bole_m", "branches"]),
        "Ours": pd.DataFrame(data),
        "By tree, without the stem": without_stem(counts.loc[["zhao2026"]]),
        "Pooled, without the stem": without_stem(pooled).join(scores[["angle_rmse_deg", "angle_r2"]]),
    }.items():
        print(f"\n{title}\n{table.round(3).to_string()}")
    print("\nEq. 8 on both sides")
    angles = pd.DataFrame(angles, columns=["found", "true", "same_parent"]).dropna()
    for name, rows in (
        ("all", angles),
        ("right parent", angles[angles.same_parent]),
        ("wrong parent", angles[~angles.same_parent]),
    ):
        errors, r2 = abs(rows.found - rows.true), rows.found.corr(rows.true) ** 2
        rmse = np.sqrt(np.mean(errors**2))
        print(
            f"{name}: {len(rows)} matches, RMSE {rmse:.2f}, median {errors.median():.2f}, regression R2 {r2:.3f}"
        )


if __name__ == "__main__":
    main()
