"""The ISPRS benchmark of terrestrial scans, whose stem lists have no headings."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, TreebenchWarning
from ..formats.tables.sheets import Sheet
from ..references.kind import Place, ReferenceKind
from ..references.mapped_trees import Stems
from ..samples.folder import FolderDataset

_COLUMNS = ("id", "x", "y", "height", "dbh")


@dataclass(frozen=True, kw_only=True)
class _ListedStems(Stems):
    def implied_task(self, scoring: Mapping[str, Any]) -> str | None:
        return "inventory"

    def named_rows(self, place: Place) -> tuple[Sheet, bool]:
        import pandas as pd

        path = place.path_of(self.file)
        try:
            lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check dataset.stems.file.") from error
        rows = {number: line.strip(" ").split("\t") for number, line in enumerate(lines) if line.strip()}
        for number, cells in rows.items():
            if len(cells) < len(_COLUMNS) or any(cells[len(_COLUMNS) :]):
                raise InputError(f"{path}, row {number + 1}: give {', '.join(_COLUMNS)}, with tabs between.")
        table = [cells[: len(_COLUMNS)] for cells in rows.values()]
        sheet = Sheet(path, pd.DataFrame(table, columns=_COLUMNS, index=list(rows), dtype=object))
        placed = np.isfinite(sheet.numbers("x") + sheet.numbers("y"))
        if not placed.all():
            message = f"{path}: left out {(~placed).sum()} rows without a position."
            warnings.warn(message, TreebenchWarning, stacklevel=2)
        return sheet.select_rows(placed), True


@dataclass(frozen=True, kw_only=True)
class IsprsTls(FolderDataset):
    """``stems.file`` holds id, x, y, height and DBH, with tabs between and no headings."""

    @cached_property
    def _kind(self) -> ReferenceKind:
        return _ListedStems.from_config(self.stems or {})
