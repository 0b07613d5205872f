"""Tables of labelled segments: harvested from a dataset, or the user's own."""

from pathlib import Path

import numpy as np
import pandas as pd

from ....datasets import Dataset, InputError
from ....datasets.formats.tables.encodings import detect_encoding
from ....methods import SegmentLearner
from ...console import reason, warn, with_progress
from ...core.blinding import Blinding


def harvest(
    method: SegmentLearner, dataset: Dataset, blinding: Blinding
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The segments of all samples, and the reason for each sample that failed."""
    samples = blinding.training_set(dataset)
    tables, failures = [], {}
    for index, name in with_progress(enumerate(dataset.names), len(dataset), "segments"):
        try:
            tables.append(
                method.harvest_segments(samples[index]).assign(sample=name, simulated=dataset.simulated)
            )
        except Exception as error:
            failures[name] = reason(error)
            warn(f"No segments from '{name}': {reason(error)}")
    if not tables:
        raise InputError("No sample gave segments. Mend the faults above.")
    return pd.concat(tables, ignore_index=True), failures


def read_segment_table(path: Path, method: SegmentLearner) -> pd.DataFrame:
    try:
        encoding = detect_encoding(path.read_bytes())
        table = pd.read_csv(
            path, sep=None, engine="python", encoding=encoding, dtype=str, keep_default_na=False
        )
    except Exception as error:  # csv, pandas and the codecs each have their own
        raise InputError(f"Cannot read the segment table {path}: {error}. Save it as CSV.") from error
    table = table.rename(columns=lambda name: name.strip().lower()).map(str.strip)
    table = table[(table != "").any(axis=1)]
    missing = [name for name in (*method.segment_features, "state", "group") if name not in table]
    if missing:
        raise InputError(f"{path} lacks the columns {missing}. A training's segments.csv shows the layout.")
    table["state"] = table["state"].str.lower()
    _require(
        path,
        table["state"],
        table["state"].isin([*method.segment_states, ""]),
        f"one of {method.segment_states}, or nothing",
    )
    _require(path, table["group"], table["group"] != "", "the plot that the segment is from")
    for name in method.segment_features:
        numbers = pd.to_numeric(table[name].str.replace(",", "."), errors="coerce")
        _require(path, table[name], np.isfinite(numbers), "a finite number")
        table[name] = numbers
    return table.assign(simulated=table["simulated"].str.lower() == "true" if "simulated" in table else False)


def _require(path: Path, column: pd.Series, valid: pd.Series, expected: str) -> None:
    if not valid.all():
        row = valid.idxmin()
        raise InputError(f"{path}, segment {row + 1}: {column.name} is {column[row]!r}. Give {expected}.")
