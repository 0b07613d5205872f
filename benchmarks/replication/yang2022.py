"""The statistics of `yang2022_reeds` and the scores of `yang2022` on them, beside those of the paper.

Simulated data. `--calibrate` prints the intensity polynomials of conf/experiment/yang2022_replication.yaml.
"""

import argparse
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pandas as pd
from omegaconf import OmegaConf
from scipy.spatial import KDTree
from sklearn.metrics import cohen_kappa_score

from treebench.datasets import PointCloud, PointLabels, Yang2022Reeds
from treebench.datasets.simulation.scanners.caster import Caster
from treebench.datasets.simulation.scene import Material, Surface, blades
from treebench.datasets.simulation.sets.grasses import SENSOR
from treebench.datasets.simulation.sets.yang2022_reeds import in_decibels
from treebench.methods.stalk_leaf import Yang2022, fit_intensity_polynomials
from treebench.methods.stalk_leaf.yang2022.routes import Plant

# Table 2 and section 3.1. The shares of stalk are those that the paper's method found.
PAPER_STATISTICS = {
    "giant": {"points": 39_008, "stalk": 0.43},
    "drooping reed": {"points": 16_890, "stalk": 0.40},
    "drooping": {"stalk": 0.42, "level_sparse": 0.10, "level_edge": 0.15},
    "upright": {
        "points": 9_497,
        "stalk": 0.24,
        "denser_sparse": 0.16,
        "rims": 0.11,
        "blades": 0.34,
        "blades_of_stalk_body": 0.0,  # section 2.2.1, in words
    },
    "all": {"body": 0.53, "dense": 0.28},
}
PAPER_SCORES = {
    "drooping": {"accuracy": 0.87, "kappa": 0.71},
    "upright": {"accuracy": 0.88, "kappa": 0.65},
    "all": {
        "accuracy": 0.87,
        "kappa": 0.68,
        "stalk_recall": 0.85,
        "leaf_recall": 0.87,
        "stalk_precision": 0.73,
        "leaf_precision": 0.95,
    },
}
VARIANTS = {
    "as published, with ball normals": {},
    "normals from 4 points": {"normal_neighbours": 4},
    "drooping route": {"route": "drooping"},
    "upright route": {"route": "upright"},
    "auto route": {"route": "auto"},
    "auto route and radius": {"route": "auto", "radius_m": "auto"},
}


def panels():
    """A disc with a leaf's reflectance, at several ranges and angles."""
    rng = np.random.default_rng(0)
    y, z = np.mgrid[-0.15:0.15:0.004, -0.15:0.15:0.008].reshape(2, -1)
    surface = Surface(material=Material.LEAF, reflectance=0.3)
    poses = [(10, angle) for angle in range(0, 71, 10)] + [(r, 0) for r in (3, 4, 5, 6, 8, 12, 14, 17, 20)]
    for range_m, angle_deg in poses:
        across = 0.15 * np.array([np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg)), 0])
        aims = np.column_stack([np.full_like(y, range_m), y, z])
        aims /= np.linalg.norm(aims, axis=1)[:, None]
        panel = Caster(blades([range_m, 0, 0], across, [0, 0, 0.15], surface))
        returns = replace(SENSOR, range_noise_m=0.005).measure(panel, np.zeros(3), aims, rng)
        yield PointCloud.from_coordinates(returns.xyz, fields={"intensity": in_decibels(returns.intensity)})


def statistics(sample, method):
    """The paper's sets C1, C2, L1, L3, e3, c3 and c4 as shares of all points, with its k of 4.

    A name with "of" is a share of the set that it ends in.
    """
    body, _ = method._body_by_intensity(sample.cloud, method.radius_m)
    plant = Plant(sample.cloud.xyz, method.radius_m, 4, True, True, "cpu")
    dense = plant._denser(body)
    sparse = body & ~dense
    rims = sparse & ~plant._denser(sparse)
    blades = dense | plant._within_radius(dense, rims)
    stalk, found = sample.reference.labels.astype(bool), method.predict(sample.cloud).labels.astype(bool)
    sets = {
        "stalk": stalk,
        "body": body,
        "dense": dense,
        "dense_of_stalk": dense[stalk],
        "dense_of_false_stalk": dense[found & ~stalk],
        "level_sparse": sparse & ~plant._steeper(sparse),
        "level_edge": ~body & ~plant._steeper(~body),
        "denser_sparse": sparse & ~rims,
        "rims": rims,
        "blades": blades,
        "blades_of_stalk_body": blades[stalk & body],
    }
    return {"points": len(body)} | {name: members.mean() for name, members in sets.items() if len(members)}


def with_sparse_stalk(sample, method):
    """Explains the gap and is no method: the reference takes the stalk out of the dense points."""
    body, _ = method._body_by_intensity(sample.cloud, method.radius_m)

    class Told(Plant):
        def _denser(self, among):
            dense = super()._denser(among)
            return dense & ~sample.reference.labels.astype(bool) if among is body else dense

    plant = Told(sample.cloud.xyz, method.radius_m, None, True, True, "cpu")
    return PointLabels(plant.stalk_among_upright_leaves(body), notes={"route": "upright"})


def with_true_connectivity(sample, method):
    """Explains the gap and is no method: the reference says which of the upright route's candidates are stalk."""
    body, _ = method._body_by_intensity(sample.cloud, method.radius_m)
    candidates = replace(method, use_connectivity=False).predict(sample.cloud).labels.astype(bool)
    stalk = (candidates & sample.reference.labels.astype(bool))[body]
    nearest = KDTree(sample.cloud.xyz[body]).query(sample.cloud.xyz)[1]
    return PointLabels(stalk[nearest], notes={"route": "upright"})


def scores(sample, result):
    truth, found = sample.reference.labels.astype(bool), result.labels.astype(bool)
    return {
        "accuracy": np.mean(truth == found),
        "kappa": cohen_kappa_score(truth, found),
        "stalk_recall": found[truth].mean(),
        "leaf_recall": 1 - found[~truth].mean(),
        "stalk_precision": truth[found].mean(),
        "leaf_precision": 1 - truth[~found].mean(),
        "took_drooping_route": float(result.notes["route"] == "drooping"),
    }


def show(title, rows, paper):
    """Means over each group of plants, each followed by the paper's."""
    table, means = pd.DataFrame(rows.values(), index=list(rows)), {}
    patterns = {"giant": "giant", "drooping reed": "leafy_reed_drooping", "all": "_"}
    for group, published in paper.items():
        means[group] = table.filter(like=patterns.get(group, group), axis=0).mean()
        means[f"{group}, paper"] = pd.Series(published)
    print(f"\n{title}\n{pd.DataFrame(means).T[table.columns].round(3).to_string(na_rep='')}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=16)
    parser.add_argument("--range-noise-m", type=float, default=Yang2022Reeds().range_noise_m)
    parser.add_argument("--footprint-m", type=float, default=Yang2022Reeds().footprint_m)
    parser.add_argument("--calibrate", action="store_true")
    options = vars(parser.parse_args())
    if options.pop("calibrate"):
        print(OmegaConf.to_yaml(fit_intensity_polynomials(list(panels()), scanner_position=(0, 0, 0))))
        return

    experiment = OmegaConf.create(
        (files("treebench.conf") / "experiment/yang2022_replication.yaml").read_text("utf-8")
    )
    calibrated = Yang2022(**OmegaConf.to_container(experiment.method))
    plants = []
    for sample in Yang2022Reeds(**options):
        route = "upright" if "upright" in sample.name else "drooping"
        plants.append(
            (sample, replace(calibrated, route=route, radius_m=0.03 if "giant" in sample.name else 0.02))
        )
    show(
        "Statistics", {sample.name: statistics(sample, method) for sample, method in plants}, PAPER_STATISTICS
    )
    for title, changes in VARIANTS.items():
        rows = {
            sample.name: scores(sample, replace(method, **changes).predict(sample.cloud))
            for sample, method in plants
        }
        show(f"Scores: {title}", rows, PAPER_SCORES)
    for title, told in (
        ("that no stalk point is dense", with_sparse_stalk),
        ("which candidates are stalk", with_true_connectivity),
    ):
        rows = {s.name: scores(s, told(s, method)) for s, method in plants if method.route == "upright"}
        show(f"Upright route, told {title}", rows, {"upright": PAPER_SCORES["upright"]})


if __name__ == "__main__":
    main()
