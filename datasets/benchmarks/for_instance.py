"""FOR-instance, whose splits are listed in a sheet."""

import warnings
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, TreebenchWarning
from ..formats.tables.sheets import read_sheet
from ..samples.folder import FolderDataset

_SPLIT_SHEET = "data_split_metadata.csv"


@dataclass(frozen=True, kw_only=True)
class ForInstance(FolderDataset):
    """The folder of FOR-instance. ``split`` is ``dev`` or ``test``, or None for every file."""

    @property
    def _split_names(self) -> tuple[str, ...]:
        return ("dev", "test")

    def _in_split(self, clouds: list[Path]) -> list[Path]:
        sheet = read_sheet(self.root / _SPLIT_SHEET, ("path", "split"))
        path, split = sheet.find_column("path"), sheet.find_column("split")
        if path is None or split is None:
            raise InputError(f"{sheet.path} needs the columns path and split. Restore the published file.")
        listed = {self.root / each for each in sheet.cells[path][sheet.cells[split] == self.split]}
        if absent := sorted(each for each in listed if not each.is_file()):
            warnings.warn(
                f"{len(absent)} of the {len(listed)} files of the split '{self.split}' are absent, such as "
                f"{absent[0]}. Scores cover the rest.",
                TreebenchWarning,
                stacklevel=2,
            )
        return [cloud for cloud in clouds if cloud in listed]
