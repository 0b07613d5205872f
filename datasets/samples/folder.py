"""The dataset that a few lines of YAML describe."""

import glob
import hashlib
import itertools
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..errors import ConfigError, InputError, TreebenchWarning
from ..formats.reading import READER_OF_SUFFIX, read_cloud, read_scan
from ..formats.records import ReadOptions
from ..parameters import Parameters, parameters_of
from ..references.joining import joined_cloud
from ..references.kind import Place, ReferenceKind, Section
from ..references.label_codes import Codes, decode_labels, field_name, label_of_class, task_of_classes
from ..references.mapped_trees import CrownOutlines, Stems
from ..references.skeletons import SkeletonFiles
from ..references.surveyed_area import AreaSheet, hull_of
from ..references.tree_files import TreeFiles
from ..references.tree_ids import TreeIds
from ..types.cloud import PointCloud
from ..types.results import PointLabels, Result
from ..types.trees import Trees
from .dataset import Dataset, Sample, digest_of
from .sources import how_to_fill
from .splits import are_listed, check_disjoint

# Each is described by the field of FolderDataset that its `key` names.
_REFERENCE_KINDS: tuple[type[ReferenceKind], ...] = (TreeIds, CrownOutlines, Stems, SkeletonFiles)


@dataclass(frozen=True, kw_only=True)
class FolderDataset(Parameters, Dataset):
    """Point cloud files in a folder, with one kind of reference.

    Attributes:
        root: The folder.
        glob: Which files, relative to ``root``. Only point cloud files count.
        exclude: Globs of files to leave out.
        splits: For each named part of the set, a glob such as ``{"test": "test/*"}``, or a list of its groups.
        split: The part to take. None takes every file.
        label_column: The field that holds the labels: a name, a column number from 1, or -1 for the last.
        labels: The codes of each class, such as ``{"wood": 1, "leaf": [2, 3], "ignore": 0}``.
        class_files: For one file per class, in place of ``labels``: a regular expression per class. Files whose
            names are the same without the match make one sample.
        group_pattern: A regular expression. Samples whose names give the same match (or the same captured
            groups) are of one tree, plant or plot.
        read: Units, up axis and columns of the files.
        tree_ids: For a tree id per point: its ``column``, and optionally ``no_tree`` and ``ignore``.
        tree_files: For one file per tree: optionally a regular expression for the files of ``trees``, ``ground``,
            ``no_tree`` and ``ignore``. Each folder is one sample, unless there is a ``plot_pattern``.
        crowns: For boxes or polygons: their ``file``, and optionally its ``columns``, ``units`` and ``by_centre``.
        stems: For field stems: their ``file``, and optionally its ``columns``, ``units`` and ``worksheet``, and
            ``one_per_cloud`` for single trees without a position.
        skeletons: For skeletons: their ``file``, and optionally ``centred`` and ``clip_below_cloud``.
        surveyed_area: Where trees are scored: ``hull``, ``all``, or a ``file`` of bounds or polygons. None is the
            hull for stems, and otherwise all.
        plot_pattern: A regular expression that picks from a sample's name what the sheets call its plot.
        flat_ground_percentile: For flat land without ground points: heights count from this percentile of z.
        scoring: Defaults for the task's settings, such as the set's official protocol.
        leaking_fields: Fields that give the reference away. They are removed on loading.
        site: Where the scans come from. Sets of one site count as one in a suite.
        synthetic: The clouds are simulated, and scores on them are marked so.
    """

    root: Path
    glob: str = "*"
    exclude: str | tuple[str, ...] = ()
    splits: dict[str, str | tuple[str, ...]] | None = None
    split: str | None = None
    label_column: int | str | None = None
    labels: dict[str, Codes] | None = None
    class_files: dict[str, re.Pattern[str]] | None = None
    group_pattern: re.Pattern[str] | None = None
    read: ReadOptions = field(default_factory=ReadOptions)
    tree_ids: dict[str, Any] | None = None
    tree_files: dict[str, Any] | None = None
    crowns: dict[str, Any] | None = None
    stems: dict[str, Any] | None = None
    skeletons: dict[str, Any] | None = None
    surveyed_area: Literal["hull", "all"] | dict[str, Any] | None = None
    plot_pattern: re.Pattern[str] | None = None
    flat_ground_percentile: Annotated[float, Field(ge=0, le=100)] | None = None
    scoring: dict[str, Any] | None = None
    leaking_fields: tuple[str, ...] = ()
    site: str | None = None
    synthetic: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "root", self.root.expanduser().absolute())
        if self.split not in (None, *self._split_names):
            choices = ", ".join((*self._split_names, "null"))
            raise ConfigError(
                f"This dataset has no split '{self.split}'. Set dataset.split to one of: {choices}."
            )
        check_disjoint(self.splits or {})
        by_column = self.labels is not None and self.label_column is not None
        given = [self.class_files, self.tree_files, *(getattr(self, kind.key) for kind in _REFERENCE_KINDS)]
        if by_column + sum(each is not None for each in given) != 1:
            raise ConfigError(
                "Say where the labels are: either dataset.label_column with dataset.labels, as in "
                "dataset.label_column=4 dataset.labels.wood=1 dataset.labels.leaf=0, or dataset.class_files, or "
                f"one of dataset.tree_files, {', '.join(f'dataset.{kind.key}' for kind in _REFERENCE_KINDS)}."
            )
        if not self._sections:
            task_of_classes(self.labels or self.class_files or {})
        if self.surveyed_area is not None and (not (self._kind or self._tree_files) or self.skeletons):
            raise ConfigError("dataset.surveyed_area is for references of trees. Leave it out.")
        if self.surveyed_area is not None and isinstance(self._kind, Stems) and self._kind.one_per_cloud:
            raise ConfigError("Stems that are one_per_cloud have no dataset.surveyed_area. Leave it out.")

    @cached_property
    def names(self) -> Sequence[str]:
        return list(self._files_of_sample)

    @cached_property
    def groups(self) -> Sequence[str]:
        return [self._group_of(name) for name in self.names]

    @property
    def task(self) -> str | None:
        if self._tree_files:
            # Such sets are scanned from the ground, unless their scoring says otherwise.
            return "crowns" if "matching" in (self.scoring or {}) else "inventory"
        return self._kind.implied_task(self.scoring or {}) if self._kind else self._label_task

    @property
    def _label_task(self) -> str:
        return task_of_classes(self.labels or self.class_files or {})

    @property
    def simulated(self) -> bool:
        return self.synthetic

    def load(self, index: int) -> Sample:
        name = self.names[index]
        files = self._files_of_sample[name]
        reference: Result
        if self._kind:
            scan = read_scan(files[0], self.read)
            scan = replace(scan, cloud=self._levelled(scan.cloud))
            cloud, reference = self._kind.read(scan, self._place_of(name))
        elif self._tree_files:
            joined, sizes = self._joined(files)
            file_names = [self._relative_name(path) for path in files]
            cloud, reference = self._tree_files.split(self._levelled(joined), file_names, sizes)
        else:
            cloud, reference = (
                self._join_class_files(files) if self.class_files else self._split_labels(files[0])
            )
            cloud = self._levelled(cloud)
        if isinstance(reference, Trees):
            reference = self._with_surveyed_area(reference, cloud, name)
        cloud = self._without_leaking_fields(cloud, name)
        return Sample(name=name, group=self.groups[index], cloud=cloud, reference=reference)

    def sample_digest(self, index: int) -> str:
        name = self.names[index]
        contents = [[self._meaning_of(path), _file_digest(path)] for path in self._files_of_sample[name]]
        # Options at their defaults are left out, so that adding one does not change every digest.
        defaults = parameters_of(ReadOptions())
        read = {name: value for name, value in parameters_of(self.read).items() if value != defaults[name]}
        if self.flat_ground_percentile is not None:
            read["flat_ground_percentile"] = self.flat_ground_percentile
        if self.leaking_fields:
            read["leaking_fields"] = self.leaking_fields
        if not self._sections:
            codes = {k: v if isinstance(v, tuple) else (v,) for k, v in (self.labels or {}).items()}
            return digest_of(contents, self.label_column, codes, read)
        place = self._place_of(name)
        sheets = [_file_digest(place.path_of(template)) for template in self._reference_templates]
        settings = {section.key: section.digested_settings() for section in self._sections}
        return digest_of(contents, read, sheets, settings, place.plot if sheets else "", self._scores_in_hull)

    @cached_property
    def _kind(self) -> ReferenceKind | None:
        given = (kind for kind in _REFERENCE_KINDS if getattr(self, kind.key) is not None)
        return next((kind.from_config(getattr(self, kind.key)) for kind in given), None)

    @cached_property
    def _tree_files(self) -> TreeFiles | None:
        return None if self.tree_files is None else TreeFiles.from_config(self.tree_files)

    @cached_property
    def _area_sheet(self) -> AreaSheet | None:
        return AreaSheet.from_config(self.surveyed_area) if isinstance(self.surveyed_area, dict) else None

    @property
    def _sections(self) -> list[Section]:
        return [each for each in (self._kind, self._tree_files, self._area_sheet) if each is not None]

    @property
    def _reference_templates(self) -> list[str]:
        return [template for section in self._sections for template in section.file_templates]

    @property
    def _scores_in_hull(self) -> bool:
        if isinstance(self._kind, Stems) and self._kind.one_per_cloud:
            return False
        return self.surveyed_area == "hull" or (self.surveyed_area is None and self.stems is not None)

    @cached_property
    def _files_of_sample(self) -> dict[str, list[Path]]:
        files: dict[str, list[Path]] = {}
        path_of_name: dict[str, Path] = {}
        for path in self._list_files():
            other = path_of_name.setdefault(self._relative_name(path), path)
            if other != path and not self.class_files:
                raise InputError(f"{other} and {path} have the same name. Narrow dataset.glob to one kind.")
            files.setdefault(self._sample_of(path), []).append(path)
        return files

    def _list_files(self) -> list[Path]:
        if not self.root.is_dir():
            raise InputError(
                f"There is no folder {self.root}. Check data_root or dataset.root.{how_to_fill(self.root)}"
            )
        excluded = (self.exclude,) if isinstance(self.exclude, str) else self.exclude
        try:
            paths = set(self.root.glob(self.glob)).difference(*(self.root.glob(each) for each in excluded))
        except (ValueError, NotImplementedError) as error:
            raise ConfigError(
                f"Give dataset.glob and dataset.exclude relative to dataset.root: {error}."
            ) from None
        paths = {path for path in paths if not path.is_file() or self._relative_name(path) not in excluded}
        paths -= self._reference_files()
        clouds = [p for p in paths if p.suffix.lower() in READER_OF_SUFFIX and not p.name.startswith(".")]
        clouds.sort(key=lambda path: path.parts)  # paths themselves ignore letter case on Windows
        if not clouds:
            raise InputError(
                f"No point cloud file in {self.root} matches '{self.glob}'. Check dataset.glob."
                f"{how_to_fill(self.root)}"
            )
        if self.split is not None and not (clouds := self._in_split(clouds)):
            raise InputError(
                f"No point cloud file in {self.root} is of the split '{self.split}'. Check dataset.split."
            )
        return clouds

    @property
    def _split_names(self) -> tuple[str, ...]:
        return tuple(self.splits or ())

    def _in_split(self, clouds: list[Path]) -> list[Path]:
        assert self.splits is not None and self.split is not None
        part = self.splits[self.split]
        if not isinstance(part, str):
            groups = [self._group_of(self._sample_of(path)) for path in clouds]
            return list(itertools.compress(clouds, are_listed(groups, part, self.split)))
        try:
            matching = set(self.root.glob(part))
        except (ValueError, NotImplementedError) as error:
            raise ConfigError(f"Give dataset.splits relative to dataset.root: {error}.") from None
        return [path for path in clouds if path in matching]

    def _reference_files(self) -> set[Path]:
        patterns = (
            re.sub(r"\{(name|plot)\}", "*", glob.escape(template))
            for template in self._reference_templates
            if not Path(template).is_absolute()
        )
        return {path for pattern in patterns for path in self.root.rglob(pattern)}

    def _relative_name(self, path: Path) -> str:
        return path.relative_to(self.root).with_suffix("").as_posix()

    def _sample_of(self, path: Path) -> str:
        name = self._relative_name(path)
        if self._tree_files:
            folder = Path(name).parent
            return self._part_of(name, "plot_pattern") or (
                folder.as_posix() if folder.name else self.root.name
            )
        return self.class_files[self._class_of(path)].sub("", name) if self.class_files else name

    def _group_of(self, name: str) -> str:
        return self._part_of(name, "group_pattern") or name

    def _meaning_of(self, path: Path) -> str:
        """What a file's name says of its points."""
        return self._relative_name(path) if self._tree_files else self._class_of(path)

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

    def _part_of(self, name: str, pattern_key: str) -> str | None:
        pattern: re.Pattern[str] | None = getattr(self, pattern_key)
        if pattern is None:
            return None
        match = pattern.search(name)
        if match is None:
            raise ConfigError(f"dataset.{pattern_key} '{pattern.pattern}' does not match '{name}'. Widen it.")
        return "_".join(match.groups("")) or match[0]

    def _place_of(self, name: str) -> Place:
        # A sample of tree files is already named by the pattern.
        plot = None if self._tree_files else self._part_of(name, "plot_pattern")
        return Place(root=self.root, name=name, plot=plot or Path(name).name)

    def _with_surveyed_area(self, trees: Trees, cloud: PointCloud, name: str) -> Trees:
        if self._area_sheet:
            return replace(trees, surveyed_area=self._area_sheet.corners(cloud, self._place_of(name)))
        return replace(trees, surveyed_area=hull_of(trees)) if self._scores_in_hull else trees

    def _without_leaking_fields(self, cloud: PointCloud, name: str) -> PointCloud:
        leaking = {
            field_name(cloud, each, f"dataset.leaking_fields: '{name}'") for each in self.leaking_fields
        }
        return replace(cloud, fields={k: v for k, v in cloud.fields.items() if k not in leaking})

    def _levelled(self, cloud: PointCloud) -> PointCloud:
        """Moves the origin to the ground, so that the frame still leads back to the file's z."""
        if self.flat_ground_percentile is None:
            return cloud
        ground_z = float(np.percentile(cloud.xyz[:, 2], self.flat_ground_percentile, method="lower"))
        x, y, z = cloud.frame.origin_m
        frame = replace(cloud.frame, origin_m=(x, y, z + ground_z))
        return replace(cloud, xyz=cloud.xyz - (0, 0, ground_z), frame=frame, normalized=True)

    def _split_labels(self, path: Path) -> tuple[PointCloud, PointLabels]:
        assert self.label_column is not None and self.labels is not None
        cloud = read_cloud(path, self.read)
        fields = dict(cloud.fields)
        codes = fields.pop(field_name(cloud, self.label_column, str(path)))
        return replace(cloud, fields=fields), decode_labels(codes, self.labels, str(path))

    def _joined(self, files: list[Path]) -> tuple[PointCloud, list[int]]:
        """One cloud, and how many of its points each file gave."""
        parts = [read_cloud(path, self.read) for path in files]
        return joined_cloud(parts, files), [len(part) for part in parts]

    def _join_class_files(self, files: list[Path]) -> tuple[PointCloud, PointLabels]:
        cloud, sizes = self._joined(files)
        labels = [label_of_class(self._class_of(path), self._label_task) for path in files]
        if not {0, 1} <= set(labels):
            message = f"{files[0]} has no file of the other class beside it. Check its name and dataset.class_files."
            warnings.warn(message, TreebenchWarning, stacklevel=2)
        return cloud, PointLabels(np.repeat(labels, sizes))


def _file_digest(path: Path) -> str:
    """A missing file is reported when its sample is loaded."""
    if not path.is_file():
        return "missing"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
