"""Takes a simulated survey through `treebench predict survey=true`, and then one of ten times its size.

Usage: python benchmarks/survey_scale.py [--millions 10 100] [--format las] [--folder DIR] [key=value ...]

Every tile is a copy of one, moved on the map: 400 by 400 m of broadleaf forest with a ground class. Memory is the
peak of the largest process, and CPU time is that of the command and its workers.
"""

import argparse
import math
import shutil
import struct
import tempfile
from pathlib import Path

import laspy
import numpy as np
import pyproj
from crowns_speed import SIDE_M, mirrored
from measuring import time_treebench

TILE_M = 4 * SIDE_M
TILE_POINTS = 1_666_667  # six are 10 million
SCAN_LINE_M = 0.3
CORNER = (500_000, 5_400_000, 0)
# In a LAS header: the offsets of x, y and z, and then the greatest and least x and y.
PLACE, PLACE_AT = struct.Struct("<7d"), 155


def write_tile(path: Path) -> None:
    from treebench.datasets import SimulatedAirbornePlots

    plots = SimulatedAirbornePlots(count=1, stands=("broadleaf",), side_m=SIDE_M, points_per_m2=12)
    cloud = mirrored(plots[0].cloud, (TILE_M // SIDE_M) ** 2)
    cloud = cloud.select_points(
        np.sort(np.random.default_rng(0).choice(len(cloud), TILE_POINTS, replace=False))
    )
    cloud = cloud.select_points(np.lexsort((cloud.xyz[:, 0], cloud.xyz[:, 1] // SCAN_LINE_M)))
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.offsets, header.scales = CORNER, [0.01] * 3
    header.add_crs(pyproj.CRS.from_epsg(32633))
    las = laspy.LasData(header)
    las.xyz = cloud.xyz - cloud.xyz.min(axis=0) + CORNER
    las.classification = cloud.fields["classification"]
    las.write(path)


def copy_tile(tile: Path, folder: Path, count: int) -> None:
    folder.mkdir()
    content = bytearray(tile.read_bytes())
    place = np.array(PLACE.unpack_from(content, PLACE_AT))
    columns = max(each for each in range(1, math.isqrt(count) + 1) if count % each == 0)
    for column, row in np.ndindex(columns, count // columns):
        PLACE.pack_into(
            content, PLACE_AT, *place + TILE_M * np.array([column, row, 0, column, column, row, row])
        )
        (folder / f"{column}_{row}{tile.suffix}").write_bytes(content)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=float, nargs="+", default=[10, 100])
    parser.add_argument(
        "--folder", type=Path, help="keeps the tile and the results; 100 million need 5 GB, or 8 as LAS"
    )
    parser.add_argument("--format", choices=["laz", "las"], default="laz", help="of the input")
    parser.add_argument("overrides", nargs="*")
    arguments = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, first = arguments.folder or Path(scratch), None
        folder.mkdir(parents=True, exist_ok=True)
        if not (tile := folder / f"tile.{arguments.format}").exists():
            write_tile(tile)
        for millions in arguments.millions:
            count = max(1, round(millions * 1e6 / TILE_POINTS))
            tiles, output = folder / f"tiles_{count}", folder / f"out_{count}"
            for old in (tiles, output):
                shutil.rmtree(old, ignore_errors=True)
            copy_tile(tile, tiles, count)
            words = ["task=crowns", "survey=true", "executor=local", f"input={tiles}", f"output={output}"]
            used = time_treebench("predict", *words, *arguments.overrides)
            first = first or used
            trees = (output / "survey.trees.csv").read_text().count("\n") - 1
            print(
                f"{count * TILE_POINTS:,} points in {count} tiles, {trees:,} trees: {used.peak_gb:.2f} GB, "
                f"{used.wall_s:.0f} s ({used.wall_s / first.wall_s:.1f} times the first), "
                f"{used.cpu_s:.0f} s of CPU ({used.cpu_s / first.cpu_s:.1f} times)",
                flush=True,
            )


if __name__ == "__main__":
    main()
