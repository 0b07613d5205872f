"""How well a real plot that is cut into nine tiles agrees with its uncut result: F at point IoU > 0.5.

Usage: python benchmarks/survey_agreement.py DATA_ROOT [--plots NAME ...] [--method NAME] [--keep FOLDER]

So small a survey is one chunk, so it is also run in chunks of a third of its longer side. The last column is no
survey: the plot without a strip 1 m wide along two edges, which shows how much the method itself wavers.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import laspy
import numpy as np

from treebench.datasets import write_cloud
from treebench.harness import load_dataset, predict

PLOTS = {
    "chablais3": ("crowns", "crowns/chablais3/las_chablais3.laz", {}),
    "lysva": ("crowns", "crowns/lysva/als/plot_01.copc.laz", {}),
    "MixedConifer": ("crowns", "crowns/unlabelled/MixedConifer.laz", {"normalized": True}),
    "Megaplot": ("crowns", "crowns/unlabelled/Megaplot.laz", {"normalized": True}),
    "forest3d": ("inventory", None, {}),
    "TLS_Clip": ("inventory", "inventory/unlabelled/TLS_Clip.laz", {}),
}


def f_score(one: np.ndarray, other: np.ndarray) -> float:
    both = (one > 0) & (other > 0)
    (a, b), shared = np.unique([one[both], other[both]], axis=1, return_counts=True)
    matched = (shared > 0.5 * (np.bincount(one)[a] + np.bincount(other)[b] - shared)).sum()
    return 2 * matched / (len(np.unique(one[one > 0])) + len(np.unique(other[other > 0])))


def labels(las: laspy.LasData, parts: list[np.ndarray], folder: Path, **keys) -> tuple[np.ndarray, str]:
    """For each point of the parts, which are written as files."""
    (folder / "in").mkdir(parents=True, exist_ok=True)
    for number, rows in enumerate(parts):
        las[rows].write(folder / "in" / f"{number}.laz")
    last = predict(input=folder / "in", output=folder / "out", resume=False, **keys)[-1]
    tree_id = np.zeros(len(las), int)
    for number, rows in enumerate(parts):
        tree_id[rows] = laspy.read(folder / "out" / f"{number}.laz").tree_id
    return tree_id, last.description


def compare(name: str, root: Path, folder: Path, method: str | None) -> None:
    task, file, read = PLOTS[name]
    folder.mkdir(parents=True, exist_ok=True)
    source = root / file if file else folder / "plot.laz"
    if not file:
        write_cloud(source, load_dataset(name, data_root=root)[0].cloud)
    las = laspy.read(source)
    las.header.vlrs[:] = [record for record in las.header.vlrs if record.user_id != "copc"]
    las.header.evlrs = None
    xy = las.xyz[:, :2] - las.xyz[:, :2].min(axis=0)
    third = np.minimum(3 * xy // xy.max(axis=0), 2) @ [3, 1]
    tiles, inner = [np.flatnonzero(third == each) for each in range(9)], np.flatnonzero(xy.min(axis=1) > 1)
    keys = {"task": task, "method": method, "read": read, "pictures": 0}
    uncut, _ = labels(las, [np.arange(len(las))], folder / "uncut", **keys)
    tiled, _ = labels(las, tiles, folder / "tiled", survey=True, **keys)
    chunk_m = 4 * np.ceil(xy.max() / 12)
    chunked, words = labels(las, tiles, folder / "chunked", survey=True, chunk_m=chunk_m, **keys)
    trimmed, _ = labels(las, [inner], folder / "trimmed", **keys)
    print(
        f"{name} ({task}), {len(np.unique(uncut)) - 1} trees: nine tiles {f_score(uncut, tiled):.3f}; "
        f"chunk_m={chunk_m:g} {f_score(uncut, chunked):.3f} ({words}); "
        f"trimmed {f_score(uncut[inner], trimmed[inner]):.3f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_root", type=Path)
    parser.add_argument("--plots", nargs="+", choices=PLOTS, default=list(PLOTS))
    parser.add_argument("--method", help="in place of the task's default")
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.plots:
            compare(name, arguments.data_root, (arguments.keep or Path(scratch)) / name, arguments.method)


if __name__ == "__main__":
    main()
