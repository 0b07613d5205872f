"""Times a simulated plot from its raw file to every tree's wood, skeleton and volume, beside Sylva.

python benchmarks/plot_speed.py [--millions 10] [--folder DIR] [--only treebench|sylva] [key=value ...]

Sylva must be installed: `treebench install method=sylva_trees`. Kernels are compiled before the clock starts.
"""

import argparse
import tempfile
from pathlib import Path

from inventory_speed import tiled
from measuring import time_command, time_treebench

from treebench.datasets import PointCloud, SimulatedPlots, write_cloud
from treebench.harness.execution.peers.sylva import SYLVA

WARM_UP_WIDTH_M = 5


def write_inputs(plot_path: Path, piece_path: Path, points: int) -> None:
    plot = SimulatedPlots(count=1, seed=1)[0].cloud
    write_cloud(plot_path, tiled(plot, points))
    write_cloud(piece_path, PointCloud(plot.xyz[(abs(plot.xyz[:, :2]) < WARM_UP_WIDTH_M / 2).all(axis=1)]))


def compare(folder: Path, options: argparse.Namespace) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    plot, piece = folder / f"plot_{options.millions:g}M.laz", folder / "piece.laz"
    if not (plot.exists() and piece.exists()):
        write_inputs(plot, piece, int(options.millions * 1e6))
    if options.only != "sylva":
        job = [
            "predict",
            "task=inventory",
            "tree_models=true",
            f"output={folder / 'treebench'}",
            "resume=false",
            *options.keys,
        ]
        time_treebench(*job, f"input={piece}")
        usage = time_treebench(*job, f"input={plot}")
        print(f"treebench, {plot.name}: {usage}, {usage.cpu_s:.0f} s of CPU", flush=True)
    if options.only != "treebench":
        if not SYLVA.is_installed:
            raise SystemExit("Sylva is not installed. Run: treebench install method=sylva_trees")
        script = Path(__file__).with_name("peers") / "sylva_plot.py"
        usage = time_command([str(each) for each in (SYLVA.python, "-I", script, plot, folder / "sylva")])
        print(f"{SYLVA.title}, {plot.name}: {usage}, {usage.cpu_s:.0f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("keys", nargs="*", help="more keys for `treebench predict`")
    parser.add_argument("--millions", type=float, default=10, help="of points")
    parser.add_argument("--folder", type=Path, help="keeps the input for the next run, and the results")
    parser.add_argument("--only", choices=["treebench", "sylva"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        compare((options.folder or Path(name)).absolute(), options)


if __name__ == "__main__":
    main()
