"""Writes the tables of the README and the manual from stored runs.

Usage: python benchmarks/tables/write.py [OUTPUT ...] [--check]

Each OUTPUT is a folder that `treebench run` wrote to. Its runs update docs/results.csv, from which the tables are made.
"""

import argparse
import re
import sys
from pathlib import Path

from layouts import DATASETS, tables
from stored import read_scores, with_runs

ROOT = Path(__file__).parents[2]
SCORES = ROOT / "docs" / "results.csv"
PAGES = (ROOT / "README.md", ROOT / "docs" / "results.md", ROOT / "docs" / "exposure.md")
TABLE = re.compile(r"(<!-- table: (\w+) -->).*?(<!-- end -->)", re.DOTALL)


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", nargs="*", type=Path)
    parser.add_argument(
        "--check", action="store_true", help="writes nothing, and fails if a page is out of date"
    )
    arguments = parser.parse_args(words)
    scores = read_scores(SCORES)
    if arguments.outputs:
        scores = with_runs(scores, arguments.outputs, DATASETS)
        if not arguments.check:
            scores.to_csv(SCORES, index=False, lineterminator="\n")
    made = tables(scores)
    for page in PAGES:
        old = page.read_text(encoding="utf-8")
        new = TABLE.sub(lambda match: f"{match[1]}\n\n{made[match[2]]}\n\n{match[3]}", old)
        if not arguments.check:
            page.write_text(new, encoding="utf-8", newline="\n")
        elif new != old:
            print(f"{page.name} is out of date. Run python benchmarks/tables/write.py.", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
