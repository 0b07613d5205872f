"""Rebuilds the model that LearnedCrowns ships with, from simulated forests alone.

Usage: python benchmarks/train_learned_crowns.py OUTPUT.npz [--cache DIR]
"""

import argparse
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch

from treebench.datasets import SimulatedForests, Trees
from treebench.datasets.simulation.forests.planting import FOREST_TYPES
from treebench.methods.crowns import LearnedCrowns
from treebench.methods.crowns.learned.crops import LabelledPlot
from treebench.methods.crowns.learned.judge import new_judge
from treebench.methods.crowns.learned.learning import train_network
from treebench.methods.crowns.learned.network.layers import new_network, stored_network
from treebench.methods.crowns.learned.plot import PlotPoints, ProposedPlot
from treebench.methods.crowns.learned.rasters import GROUND_M

FIRST_PLOTS = (
    SimulatedForests(count=1000, seed=1000, forests=FOREST_TYPES[:10]),
    SimulatedForests(count=49, seed=1001, forests=FOREST_TYPES[:10], side_m=24, points_per_m2=(60, 400)),
)
# Clumps of bushy trees, which the first plots lack, join them for a second and gentler stage.
LATER_PLOTS = (SimulatedForests(count=200, seed=1004, forests=("groves",), points_per_m2=(5, 60)),)
# The judge must learn how the network errs on plots that are new to it.
JUDGE_PLOTS = (
    SimulatedForests(count=210, seed=1002, forests=FOREST_TYPES[:10], points_per_m2=(1, 60)),
    SimulatedForests(count=12, seed=1003, forests=FOREST_TYPES[:10], side_m=20, points_per_m2=(60, 1000)),
    SimulatedForests(count=30, seed=1005, forests=("groves",)),
    SimulatedForests(count=90, seed=1006, forests=("savanna", "scrub", "groves"), points_per_m2=(8, 50)),
)
# The judge's plots are cut to this share of their side, which shows the trees that are rooted beyond the cut.
CUT_SHARE = 0.8
MOST_BLUR_M, WITHOUT_GROUND_SHARE = 0.6, 0.25

# Who is listed in a reference. From above: trees that are uppermost in this share of the square metres that they
# reach into. In the field: also the hidden ones that are tall enough to be measured.
VISIBLE_SHARE, FEWEST_M2, MEASURED_HEIGHT_M = 0.3, 3, 7.0


def scanned(dataset: SimulatedForests) -> list[LabelledPlot]:
    scans = map(dataset._scanned, range(len(dataset)))
    return [
        LabelledPlot(np.column_stack([xyz, heights_m]).astype(np.float32), tree.clip(min=0).astype(np.int16))
        for xyz, heights_m, tree in scans
    ]


def trained(
    weights: dict[str, np.ndarray], plots: list[LabelledPlot], steps: int, rate: float, seed: int
) -> dict[str, np.ndarray]:
    network = stored_network(weights).train()
    losses = train_network(network, plots, np.ones(len(plots)), steps=steps, rate=rate, variety=1, seed=seed)
    for step, loss in enumerate(losses):
        if step % 250 == 0:
            print(f"step {step} of {steps}: loss {loss:.3f}", flush=True)
    return network.arrays()


def references(points: np.ndarray, tree: np.ndarray) -> list[Trees]:
    """As people would label the plot: with tree ids, with boxes on a photograph, and with stems in the field."""
    table = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "height_m": points[:, 3], "tree_id": tree})
    table["cell"] = np.floor(points[:, :2]) @ [1000, 1]
    table["uppermost"] = table["height_m"] == table.groupby("cell")["height_m"].transform("max")
    of_tree = table[tree > 0].groupby("tree_id")
    visible_m2, reached_m2 = of_tree["uppermost"].sum(), of_tree["cell"].nunique()
    visible = (visible_m2 >= FEWEST_M2) & (visible_m2 >= VISIBLE_SHARE * reached_m2)
    measured = visible | ((reached_m2 >= FEWEST_M2) & (of_tree["height_m"].max() >= MEASURED_HEIGHT_M))
    plan = of_tree[["x", "y"]]
    stems, drawn = (plan.mean()[listed].reset_index() for listed in (measured, visible))
    return [
        Trees(stems, tree_id=np.where(np.isin(tree, stems["tree_id"]), tree, 0)),
        Trees(drawn, outlines=tuple(np.stack([plan.min()[visible], plan.max()[visible]], axis=1))),
        Trees(stems),
    ]


def unfamiliar(plot: LabelledPlot, rng: np.random.Generator) -> LabelledPlot:
    """On its own simulator the network is seldom lost, as it is at new sites. Blur and stretch make it so."""
    points, tree = plot
    blur = rng.normal(0, MOST_BLUR_M * rng.random(), (len(points), 3)) * (tree > 0)[:, None]
    points = (points + blur[:, [0, 1, 2, 2]]) * np.repeat([np.exp(rng.uniform(-0.2, 0.35)), 1], 2)
    kept = (tree > 0) | (rng.random() > WITHOUT_GROUND_SHARE) | (not tree.any())
    return LabelledPlot(points[kept], tree[kept])


def judged_segments(
    network: dict[str, np.ndarray], plots: list[LabelledPlot]
) -> tuple[np.ndarray, np.ndarray]:
    """The features of every proposal, and its (n, 3) states under the three kinds of reference."""
    features, states, rng = [], [], np.random.default_rng(0)
    for plot in plots:
        points, tree = unfamiliar(plot, rng) if rng.random() < 0.5 else plot
        half_m = CUT_SHARE * np.abs(points[:, :2]).max()
        centres = pd.DataFrame(points[:, :2]).groupby(tree).transform("mean").to_numpy()
        tree = np.where(np.abs(centres).max(axis=1) <= half_m, tree, 0)
        order = np.argsort(points[:, 3] < GROUND_M, kind="stable")
        order = order[np.abs(points[order, :2]).max(axis=1) <= half_m]
        plot = PlotPoints(points[order].astype(float), np.arange((points[order, 3] >= GROUND_M).sum()))
        if not len(plot.rows):
            continue
        proposed = ProposedPlot.of(plot, network, crown_scale=1.0, turns=1, device="cpu")
        kinds = references(plot.vegetation, tree[order][plot.rows])
        features.append(proposed.features)
        states.append(np.column_stack([proposed.true_states(reference) for reference in kinds]))
    return np.concatenate(features), np.concatenate(states)


def kept(cache: Path | None, name: str, make: Callable[[], Any]) -> Any:
    file = cache and cache / f"{name}.pickle"
    if file and file.exists():
        return pickle.loads(file.read_bytes())
    made = make()
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(made))
    return made


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output")
    parser.add_argument(
        "--cache", type=Path, help="keeps the plots and the network; empty it when the code changes"
    )
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)

    cache = arguments.cache

    def plots(datasets: tuple[SimulatedForests, ...]) -> list[LabelledPlot]:
        return [
            plot for each in datasets for plot in kept(cache, f"plots{each.seed}", partial(scanned, each))
        ]

    first = kept(
        cache, "first", lambda: trained(new_network(0).arrays(), plots(FIRST_PLOTS), 5000, 0.02, seed=0)
    )
    second = kept(
        cache, "second", lambda: trained(first, plots(FIRST_PLOTS + LATER_PLOTS), 1500, 0.007, seed=1)
    )
    # The first stage merges bushy trees and the second splits them. Their mean does less of either.
    network = {name: ((first[name] + each) / 2).astype(each.dtype) for name, each in second.items()}
    features, states = judged_segments(network, plots(JUDGE_PLOTS))
    # Each segment is judged by one kind of reference, so the judge learns the mean over the three.
    rows = np.arange(len(states))
    judge = new_judge(features, states[rows, rows % states.shape[1]], seed=0)
    groups = [name for dataset in FIRST_PLOTS + LATER_PLOTS + JUDGE_PLOTS for name in dataset.names]
    LearnedCrowns()._new_model(network | judge, groups, simulated=True, task="crowns").save(arguments.output)


if __name__ == "__main__":
    main()
