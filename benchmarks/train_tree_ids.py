"""Makes the model with which stem_tracking shares points among trees.

    python benchmarks/train_tree_ids.py DATA_ROOT methods/inventory/stem_tracking/sharing/model.npz

It learns from simulated plots, and from plots assembled from five trees of Weiser et al. 2024 (CC-BY 4.0).
Plot 0 of seed 1 is kept back for development, and seed 0 for testing.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from treebench.datasets import AssembledPlots, PointCloud, SimulatedPlots, SimulatedStands
from treebench.datasets.simulation.mixed_stands.assembled import points_on
from treebench.datasets.simulation.plants.habits import draw_form
from treebench.datasets.simulation.plants.tree import grow_tree
from treebench.methods.geometry import voxel_thin
from treebench.methods.inventory import StemTracking
from treebench.methods.inventory.footing import footing_of
from treebench.methods.inventory.stem_tracking.seeds import upright_surfaces
from treebench.methods.inventory.stem_tracking.sharing import owners
from treebench.methods.inventory.stem_tracking.sharing.claims import claims_of
from treebench.methods.inventory.stem_tracking.sharing.clumps import Clumps, clumps_of, link_features
from treebench.methods.inventory.stem_tracking.sharing.poles import find_poles
from treebench.methods.inventory.stem_tracking.sharing.routes import NOBODY
from treebench.methods.inventory.stem_tracking.sharing.trunks import bark_owners, bark_sources, trunk_of
from treebench.methods.leaf_wood.path_forest.boosting import booster_arrays, fit_booster
from treebench.methods.model import Model

TREES = (
    "heidelberg_sparse/AcePse_SP02_04.laz",
    "heidelberg_sparse/PicAbi_BR08_01.laz",
    "heidelberg_sparse/PinSyl_KA10_03.laz",
    "heidelberg_sparse/PseMen_BR04_02.laz",
    "phytograph/weiser_oak_small.xyz",
)
BARE_KINDS = ("spreading", "slender", "slender", "spreading", "tropical")
LINKS, CLAIMED_CLUMPS = 160_000, 36_000
BOOSTED_TREES = {"links": 60, "poles": 60, "claims": 80}
THINNED_SPACING_M, THINNED_SHARE, THINNED_NOISE_M = (0.05, 0.12), (0.35, 1.0), (0.0, 0.025)
KEPT_RINGS, ONE_SIDED, BENT, BEND_M = (15, 70), 0.8, 0.3, 3.0
HIDDEN_STEMS = (0.0, 0.4, 0.8)  # the pole model meets each plot with these shares of its stems untracked
TOP_M, TOP_WEIGHT = 0.7, 3  # the few clumps of a top decide its height
ROOTED_SHARE = 0.4  # a tree whose lowest point is farther up than this stands outside the cloud


@dataclass
class Lesson:
    clumps: Clumps
    truth: np.ndarray
    sources: np.ndarray
    trunks: list
    tree_of_stem: np.ndarray


class BarePlots(AssembledPlots):
    """Of simulated broadleaves in winter, where only the wood tells whose a twig is."""

    def _name(self, index):
        return f"bare_seed{self.seed}_{index:03d}"

    def _stock(self):
        rng = np.random.default_rng(self.seed)
        forms = [replace(draw_form(kind, rng), height_m=20.0) for kind in self.trees]
        return [points_on(grow_tree(form, rng, leaf_off=True).scene, rng) for form in forms]


def training_sets(data_root):
    return [
        (AssembledPlots(tree_folder=data_root / "leaf_wood", trees=TREES, seed=1), (1, 2)),
        (SimulatedStands(seed=1), (1, 2)),
        (SimulatedStands(seed=2, scanner="tripods", leaf_off=0.6), (0,)),
        (SimulatedPlots(seed=1), (1, 2)),
        *(
            (BarePlots(tree_folder=data_root, trees=BARE_KINDS, seed=seed, side_m=15), (0,))
            for seed in (3, 4)
        ),
    ]


def labelled_points(dataset, index):
    if isinstance(dataset, SimulatedStands):
        return dataset._scanned(index)[:2]  # with the trees of the margin, which a reference leaves out
    sample = dataset[index]
    return sample.cloud.xyz, sample.reference.tree_id


def tracked(xyz, tree_id):
    """The vegetation's points, heights and true trees, and the stems that the method finds."""
    footing = footing_of(PointCloud(xyz), device="cpu")
    xyz, heights_m, tree_id = (values[footing.is_vegetation] for values in (xyz, footing.heights_m, tree_id))
    stems = StemTracking()._find_stems(xyz, upright_surfaces(xyz, heights_m, "cpu"), footing)
    return xyz, heights_m, tree_id, stems


def lessons_of(xyz, heights_m, tree_id, stems, rng):
    """The plot as it is, and thinned, blurred and bent, with its stems lost sooner."""
    yield (plain := lesson_of(xyz, heights_m, tree_id, stems))
    kept = np.unique(voxel_thin(xyz, rng.uniform(*THINNED_SPACING_M))[1], return_index=True)[1]
    kept = kept[rng.random(len(kept)) < rng.uniform(*THINNED_SHARE)]
    blurred = xyz[kept] + rng.normal(0, rng.uniform(*THINNED_NOISE_M), (len(kept), 3))
    tracks = [replace(s.track, rings=s.track.rings[: rng.integers(*KEPT_RINGS)]) for s in stems]
    stems = [replace(stem, track=track) for stem, track in zip(stems, tracks, strict=True)]
    blurred[:, :2] += towards_light_m(blurred, tree_id[kept], stems, plain.tree_of_stem, rng)
    yield lesson_of(blurred, heights_m[kept], tree_id[kept], stems)


def towards_light_m(xyz, tree_id, stems, tree_of_stem, rng):
    """Shifts that make crowns one-sided and bend them over, as real ones are beside a neighbour or a gap."""
    shifts_m = np.zeros((len(xyz), 2))
    for tree, stem in dict(zip(tree_of_stem, stems, strict=True)).items():
        own = np.flatnonzero((tree_id == tree) & (tree > 0))
        out_m = np.linalg.norm(xyz[own] - stem.track.centres_at(xyz[own, 2]), axis=1)
        unseen_m = np.maximum(xyz[own, 2] - stem.track.centres[-1, 2], 0)
        shift_m = rng.uniform(0, ONE_SIDED) * np.maximum(out_m - 2 * stem.breast.radius_m, 0)
        shift_m += rng.uniform(0, BENT) * unseen_m**2 / (unseen_m + BEND_M)
        heading = rng.uniform(0, 2 * np.pi)
        shifts_m[own] = np.outer(shift_m, [np.cos(heading), np.sin(heading)])
    return shifts_m


def lesson_of(xyz, heights_m, tree_id, stems):
    clumps = clumps_of(xyz, heights_m, "cpu")
    bark = bark_owners(clumps.voxels, stems)
    return Lesson(
        clumps,
        commonest(clumps.clump_of_voxel[clumps.voxel_of_point], tree_id, len(clumps)),
        bark_sources(clumps, bark),
        [trunk_of(stem) for stem in stems],
        commonest(bark[clumps.voxel_of_point], tree_id, len(stems) + 1)[1:],
    )


def commonest(group, tree_id, group_count):
    span = tree_id.max() + 2
    counts = np.bincount(group.astype(np.int64) * span + tree_id + 1, minlength=group_count * span)
    return counts.reshape(group_count, span).argmax(axis=1) - 1


def link_examples(lesson, count, rng):
    trees = lesson.truth[lesson.clumps.pairs]
    known = np.flatnonzero(trees.max(axis=1) >= 0)
    links = rng.choice(known, min(count, len(known)), replace=False)
    return link_features(lesson.clumps, links), trees[links, 0] == trees[links, 1]


def tree_of_pole(lesson, pole):
    return np.bincount(lesson.truth[pole.clumps] + 1).argmax() - 1


def pole_examples(lesson, network, hidden_share, rng):
    """The right pole of an untracked tree is the one that reaches most of it."""
    shown = np.flatnonzero(rng.random(len(lesson.trunks)) >= hidden_share)
    numbers = np.full(len(lesson.trunks) + 2, NOBODY)
    numbers[shown + 1] = np.arange(len(shown)) + 1
    poles, features = find_poles(
        lesson.clumps, network, numbers[lesson.sources], [lesson.trunks[row] for row in shown]
    )
    trees = np.array([tree_of_pole(lesson, pole) for pole in poles], dtype=int)
    labels = np.zeros(len(poles), bool)
    for tree in set(trees[trees > 0]) - set(lesson.tree_of_stem[shown]):
        own, rows = lesson.truth == tree, np.flatnonzero(trees == tree)
        heights_m = lesson.clumps.heights_m[own]
        best = max(rows, key=lambda row: own[poles[row].reached].sum())
        labels[best] = heights_m.min() < ROOTED_SHARE * heights_m.max()
    return {name: values[trees >= 0] for name, values in features.items()}, labels[trees >= 0]


def labelled_claims(lesson, network, model):
    """A clump of a tree that has no trunk belongs to no tree."""
    poles = owners.likely_poles(*find_poles(lesson.clumps, network, lesson.sources, lesson.trunks), model)
    claims = claims_of(lesson.clumps, network, *owners.with_poles(lesson.sources, lesson.trunks, poles))
    trees = np.array([0, *lesson.tree_of_stem, *(tree_of_pole(lesson, pole) for pole in poles)])
    labels = (trees[claims.trees] == lesson.truth[:, None]) & (lesson.truth[:, None] > 0)
    labels[:, 0] = (lesson.truth == 0) | ~np.isin(lesson.truth, trees)
    return claims, labels


def claim_examples(lesson, claims, labels, features, count, rng):
    """Small trees are drawn more often, since every tree counts alike in a score."""
    chances = (lesson.truth >= 0) * np.sqrt(
        lesson.clumps.sizes / np.bincount(lesson.truth + 1)[lesson.truth + 1]
    )
    z, tops_z = lesson.clumps.xyz[:, 2], np.full(lesson.truth.max() + 2, -np.inf)
    np.maximum.at(tops_z, lesson.truth, z)
    chances *= np.where(z > tops_z[lesson.truth] - TOP_M, TOP_WEIGHT, 1)
    rows = rng.choice(len(chances), count, p=chances / chances.sum())
    is_made = claims.is_made[rows]
    columns = {
        name: np.broadcast_to(values[rows], is_made.shape)[is_made] for name, values in features.items()
    }
    return columns, labels[rows][is_made]


def train(lessons, rng):
    """The model's arrays, and the names of its features."""
    model, names = {}, []

    def fit(part, examples):
        examples = [(columns, labels) for columns, labels in examples if len(labels)]
        table = np.vstack([owners.table_of(columns) for columns, _ in examples])
        labels = np.concatenate([labels for _, labels in examples])
        booster = fit_booster(table, labels, BOOSTED_TREES[part.rstrip("0123456789")], 0)
        model.update({f"{part}.{name}": values for name, values in booster_arrays(booster).items()})
        names.extend(f"{part}.{name}" for name in examples[0][0])
        print(f"{part}: {len(labels):,} examples, {labels.mean():.1%} true", flush=True)

    fit("links", (link_examples(lesson, LINKS // len(lessons), rng) for lesson in lessons))
    plots = [(lesson, owners.learned_network(lesson.clumps, model)) for lesson in lessons]
    fit("poles", (pole_examples(*plot, share, rng) for plot in plots for share in HIDDEN_STEMS))
    claimed = [labelled_claims(*plot, model) for plot in plots]
    features = [claims.evidence for claims, _ in claimed]
    for turn in range(owners.ROUNDS):
        if turn:
            features = [
                owners.claim_features(claims, owners.weigh_claims(claims, earlier, model, turn - 1))
                for (claims, _), earlier in zip(claimed, features, strict=True)
            ]
        fit(
            f"claims{turn}",
            (
                claim_examples(lesson, *labelled, columns, CLAIMED_CLUMPS // len(lessons), rng)
                for lesson, labelled, columns in zip(lessons, claimed, features, strict=True)
            ),
        )
    return model, tuple(names)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data_root", type=Path)
    parser.add_argument("output", type=Path)
    arguments, rng = parser.parse_args(), np.random.default_rng(0)
    plots = [(each, index) for each, indices in training_sets(arguments.data_root) for index in indices]
    lessons = [lesson for plot in plots for lesson in lessons_of(*tracked(*labelled_points(*plot)), rng)]
    arrays, features = train(lessons, rng)
    groups = tuple(each.names[index] for each, index in plots)
    Model(kind="stem_tracking", features=features, training_groups=groups, arrays=arrays).save(
        arguments.output
    )


if __name__ == "__main__":
    main()
