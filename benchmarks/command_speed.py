"""Times whole commands, each beside its peer or the work that it cannot do without.

    python benchmarks/command_speed.py [ROW ...] [--hectares 200] [--repeats 3]

`leaf_wood` and `tune` need $TREEBENCH_DATA. Sylva is timed if it is installed. `crowns` takes as long as all the
other rows together. Wall time needs an idle machine; CPU time is summed over threads and processes.
"""

import argparse
import itertools
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from measuring import Usage, time_command, time_treebench

from treebench.datasets import SimulatedSkeletons, TreebenchError, write_cloud
from treebench.datasets.machine import core_count
from treebench.harness import load_dataset, load_method
from treebench.harness.execution.peers.sylva import SYLVA

TREE_POINTS = 21_000
TRIALS = 50


class Row(NamedTuple):
    work: str
    ours: Usage
    beside: str = ""
    theirs: Usage | None = None


def best(timed: Callable[[], Usage], repeats: int) -> Usage:
    return min((timed() for _ in range(repeats)), key=lambda usage: usage.wall_s)


def tree_job(folder: Path) -> Callable[..., Usage]:
    """Each call writes to a new folder, or it would only resume."""
    write_cloud(folder / "tree.laz", SimulatedSkeletons(count=1, points=TREE_POINTS)[0].cloud)
    outputs = (f"output={folder / str(number)}" for number in itertools.count())
    words = ["predict", "task=skeleton", f"input={folder / 'tree.laz'}"]
    return lambda *more, **settings: time_treebench(*words, next(outputs), *more, **settings)


def skeleton(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    predict, peer = tree_job(folder), None
    if SYLVA.is_installed:
        words = [
            str(SYLVA.python.with_name("sylva")),
            "qsm",
            str(folder / "tree.laz"),
            str(folder / "qsm.csv"),
        ]
        peer = best(lambda: time_command(words), options.repeats)
    work = f"`predict task=skeleton`, {TREE_POINTS:,} points"
    yield Row(work, best(predict, options.repeats), "`sylva qsm`", peer)
    undrawn = best(lambda: predict("pictures=0"), options.repeats)
    yield Row("The same with `pictures=0`, as Sylva draws none", undrawn, "`sylva qsm`", peer)


def crowns(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    from crowns_speed import row

    ours, peer = row(folder, hectares=options.hectares)
    yield Row(f"`predict task=crowns`, {options.hectares} ha, file to file", ours, "Sylva's Dalponte", peer)


def leaf_wood(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    from leaf_wood_speed import row

    ours, peer = row(folder)
    yield Row("`leaf_wood` on four trees, the method alone", ours, "Sylva", peer)


def demo(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    words = ["run", "experiment=demo", f"output={folder}"]
    first = time_treebench(*words)
    cached = best(lambda: time_treebench(*words), options.repeats)
    yield Row("`run experiment=demo`, everything cached", cached, "its first run", first)


def tune(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    method, random = load_method("lu2022"), np.random.default_rng(0)
    clouds = [
        each.cloud.select_points(random.permutation(len(each.cloud))) for each in load_dataset("phytograph")
    ]

    def method_alone() -> Usage:
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        for cloud in clouds:
            method.predict(cloud)
        return Usage(time.perf_counter() - wall_s, np.nan, time.process_time() - cpu_s)

    alone = best(method_alone, 1 + options.repeats)  # the first loads the kernels
    ours = time_treebench(
        "tune", "dataset=phytograph", "method=lu2022", f"trials={TRIALS}", f"output={folder}"
    )
    yield Row(f"`tune`, {TRIALS} trials of `lu2022` on `phytograph`", ours, "the method, once", alone)


def first_use(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    predict = tree_job(folder)
    first, later = (predict("pictures=0", numba_cache=folder / "kernels") for _ in range(2))
    yield Row(
        "Compiling, in the first `predict task=skeleton`",
        Usage(first.wall_s - later.wall_s, np.nan, first.cpu_s - later.cpu_s),
    )


ROWS = {each.__name__: each for each in (skeleton, crowns, leaf_wood, demo, tune, first_use)}


def cell(usage: Usage) -> str:
    memory = f", {usage.peak_gb:.2f} GB" if usage.peak_gb > 0 else ""
    return f"{usage.wall_s:.1f} s ({usage.cpu_s:.1f} s of CPU){memory}"


def line(row: Row) -> str:
    beside = ratio = ""
    if row.theirs:
        beside = f"{row.beside}: {cell(row.theirs)}"
        ratio = f"{row.ours.wall_s / row.theirs.wall_s:.2f} ({row.ours.cpu_s / row.theirs.cpu_s:.2f} in CPU)"
    elif row.beside:
        beside = "`treebench install method=sylva_qsm` adds the peer"
    return f"| {row.work} | {cell(row.ours)} | {beside} | {ratio} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", help=f"all by default: {', '.join(ROWS)}")
    parser.add_argument("--hectares", type=int, default=200, help="of the crowns row")
    parser.add_argument("--repeats", type=int, default=3, help="of the short commands; the best counts")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no row is called {min(unknown)}. Choose from: {', '.join(ROWS)}.")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    print(f"{core_count()} cores, load {psutil.getloadavg()[0]:.1f}\n")
    print("| Work | treebench | Beside it | Ratio |\n|---|---|---|---|", flush=True)
    for name in options.rows or ROWS:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                for row in ROWS[name](Path(scratch), options):
                    print(line(row), flush=True)
            except TreebenchError as error:
                print(f"| {name} | not run: {error} | | |", flush=True)


if __name__ == "__main__":
    main()
