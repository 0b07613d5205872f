"""Gives each input of `predict` an output name that overwrites nothing else."""

import itertools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from ....datasets import InputError
from ...console import warn
from ...tasks.task import with_suffix
from .receipts import RECEIPT_SUFFIX


def output_stems(inputs: Sequence[Path], output: Path, suffixes: Sequence[str]) -> list[Path]:
    """``NAME`` for ``NAME.*``, or ``NAME_ext`` where that is taken by another input or by a stranger's file."""
    real_inputs = {path.resolve() for path in inputs}
    real_inputs |= {path.parent for path in real_inputs}  # an output may be a folder of trees
    taken: set[str] = set()
    stems = []
    for path in inputs:
        for suffix in suffixes:
            target = with_suffix(output / path.stem, suffix)
            if target.resolve() in real_inputs or (target.exists() and target.samefile(path)):
                raise InputError(
                    f"The output {target} would replace an input. Give another folder as output=."
                )
        free = (name for name in _candidates(path) if name.casefold() not in taken)
        name = next(name for name in free if _may_write(output / name, path, suffixes))
        if name != path.stem:
            warn(
                f"The name '{path.stem}' is taken in {output}, so the results of {path} are called '{name}'."
            )
        taken.add(name.casefold())
        stems.append(output / name)
    return stems


def _candidates(path: Path) -> Iterator[str]:
    with_format = f"{path.stem}_{path.suffix[1:].lower()}"
    return itertools.chain(
        [path.stem, with_format], (f"{with_format}_{number}" for number in itertools.count(2))
    )


def _may_write(stem: Path, source: Path, suffixes: Sequence[str]) -> bool:
    try:
        receipt = json.loads(with_suffix(stem, RECEIPT_SUFFIX).read_text(encoding="utf-8"))
        return bool(receipt["input"] == str(source.resolve()))
    except (OSError, ValueError, KeyError, TypeError):
        return not any(with_suffix(stem, suffix).exists() for suffix in suffixes)
