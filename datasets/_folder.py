"""The dataset that a few lines of YAML describe."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ._cloud import PointCloud
from ._dataset import Dataset, Sample, digest_of
from ._errors import ConfigError, InputError
from ._formats.reading import READER_OF_SUFFIX, read_cloud
from ._formats.records import ReadOptions
from ._label_codes import Codes, decode_labels, field_name, label_of_class, task_of_classes
from ._parameters import Parameters, parameters_of
from ._results import PointLabels


@dataclass(frozen=True, kw_only=True)
class FolderDataset(Parameters, Dataset):
    """Labelled point cloud files in a folder.

    Attributes:
        root: The folder.
        glob: Which files, relative to ``root``. Only point cloud files count.
        exclude: Globs of files to leave out.
        label_column: The field that holds the labels: a name, a column number from 1, or -1 for the last.
        labels: The codes of each class, such as ``{"wood": 1, "leaf": [2, 3], "ignore": 0}``.
        class_files: For one file per class, in place of ``labels``: a regular expression per class. Files whose
            names are the same without the match make one sample.
        group_pattern: A regular expression. Samples whose names give the same match (or the same captured
            groups) are of one tree, plant or plot.
        read: Units, up axis and columns of the files.
    """

    root: Path
    glob: str = "*"
    exclude: str | tuple[str, ...] = ()
    label_column: int | str | None = None
    labels: dict[str, Codes] | None = None
    class_files: dict[str, re.Pattern[str]] | None = None
    group_pattern: re.Pattern[str] | None = None
    read: ReadOptions = field(default_factory=ReadOptions)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "root", self.root.expanduser().absolute())
        by_column = self.labels is not None and self.label_column is not None
        if by_column == (self.class_files is not None):
            raise ConfigError(
                "Say where the labels are: either dataset.label_column with dataset.labels, as in "
                "dataset.label_column=4 dataset.labels.wood=1 dataset.labels.leaf=0, or dataset.class_files."
            )
        task_of_classes(self.labels or self.class_files or {})

    @cached_property
    def names(self) -> Sequence[str]:
        return list(self._files_of_sample)

    @cached_property
    def groups(self) -> Sequence[str]:
        return [self._group_of(name) for name in self.names]

    @property
    def task(self) -> str:
        return task_of_classes(self.labels or self.class_files or {})

    def load(self, index: int) -> Sample:
        name = self.names[index]
        files = self._files_of_sample[name]
        cloud, reference = self._join_class_files(files) if self.class_files else self._split_labels(files[0])
        return Sample(name=name, group=self.groups[index], cloud=cloud, reference=reference)

    def sample_digest(self, index: int) -> str:
        contents = []
        for path in self._files_of_sample[self.names[index]]:
            with path.open("rb") as file:
                contents.append([self._class_of(path), hashlib.file_digest(file, "sha256").hexdigest()])
        # Options at their defaults are left out, so that adding one does not change every digest.
        defaults = parameters_of(ReadOptions())
        read = {name: value for name, value in parameters_of(self.read).items() if value != defaults[name]}
        return digest_of(contents, self.label_column, self.labels, read)

    @cached_property
    def _files_of_sample(self) -> dict[str, list[Path]]:
        files: dict[str, list[Path]] = {}
        for path in self._list_files():
            name = self._relative_name(path)
            if self.class_files:
                name = self.class_files[self._class_of(path)].sub("", name)
            elif name in files:
                raise InputError(
                    f"{files[name][0]} and {path} have the same name. Narrow dataset.glob to one kind."
                )
            files.setdefault(name, []).append(path)
        return files

    def _list_files(self) -> list[Path]:
        if not self.root.is_dir():
            raise InputError(f"There is no folder {self.root}. Check data_root or dataset.root.")
        excluded = (self.exclude,) if isinstance(self.exclude, str) else self.exclude
        try:
            paths = set(self.root.glob(self.glob)).difference(*(self.root.glob(each) for each in excluded))
        except (ValueError, NotImplementedError) as error:
            raise ConfigError(
                f"Give dataset.glob and dataset.exclude relative to dataset.root: {error}."
            ) from None
        clouds = sorted(
            p for p in paths if p.suffix.lower() in READER_OF_SUFFIX and not p.name.startswith(".")
        )
        if not clouds:
            raise InputError(f"No point cloud file in {self.root} matches '{self.glob}'. Check dataset.glob.")
        return clouds

    def _relative_name(self, path: Path) -> str:
        return path.relative_to(self.root).with_suffix("").as_posix()

    def _class_of(self, path: Path) -> str:
        if not self.class_files:
            return ""
        matches = [
            name for name, pattern in self.class_files.items() if pattern.search(self._relative_name(path))
        ]
        if len(matches) != 1:
            raise InputError(
                f"{path} matches {len(matches)} patterns of dataset.class_files. "
                "Make it match one, or add it to dataset.exclude."
            )
        return matches[0]

    def _group_of(self, name: str) -> str:
        if self.group_pattern is None:
            return name
        match = self.group_pattern.search(name)
        if match is None:
            raise ConfigError(
                f"dataset.group_pattern '{self.group_pattern.pattern}' does not match '{name}'. Widen it."
            )
        return "_".join(match.groups("")) or match[0]

    def _split_labels(self, path: Path) -> tuple[PointCloud, PointLabels]:
        assert self.label_column is not None and self.labels is not None
        cloud = read_cloud(path, self.read)
        fields = dict(cloud.fields)
        codes = fields.pop(field_name(cloud, self.label_column, str(path)))
        return replace(cloud, fields=fields), decode_labels(codes, self.labels, str(path))

    def _join_class_files(self, files: list[Path]) -> tuple[PointCloud, PointLabels]:
        parts = [read_cloud(path, self.read) for path in files]
        frame = parts[0].frame
        shared = [name for name in parts[0].fields if all(name in part.fields for part in parts)]
        cloud = PointCloud.from_coordinates(
            np.concatenate([part.frame.to_source(part.xyz) for part in parts]),
            fields={name: np.concatenate([part.fields[name] for part in parts]) for name in shared},
            units=frame.units,
            up=frame.up,
            crs_wkt=frame.crs_wkt,
            normalized=self.read.normalized,
        )
        labels = [label_of_class(self._class_of(path), self.task) for path in files]
        return cloud, PointLabels(np.repeat(labels, [len(part) for part in parts]))
