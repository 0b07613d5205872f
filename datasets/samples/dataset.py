"""Samples, and the map-style dataset that yields them."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..errors import InputError
from ..types.cloud import PointCloud
from ..types.results import Result


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """A cloud with its reference. Samples of one ``group`` (tree, plant, plot) are never split apart.

    ``simulated`` is set by a simulated dataset, so that the mark stays with samples that are taken out of it.
    """

    name: str
    group: str
    cloud: PointCloud
    reference: Result
    simulated: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.cloud, PointCloud) and isinstance(self.reference, Result)):
            raise InputError(
                f"Sample '{self.name}' has a {type(self.cloud).__name__} and a {type(self.reference).__name__}. "
                "Give cloud=PointCloud(xyz), and as reference PointLabels(labels), Trees or a Skeleton."
            )
        if self.reference.point_count not in (None, len(self.cloud)):
            raise InputError(
                f"Sample '{self.name}' has {len(self.cloud)} points, but its reference describes "
                f"{self.reference.point_count}. Give one value per point."
            )


class Dataset(ABC):
    """A sequence of samples that loads each on demand. A torch ``DataLoader`` takes it as it is.

    A subclass gives ``names`` and ``load``; the rest has defaults.
    """

    @property
    @abstractmethod
    def names(self) -> Sequence[str]:
        """A distinct name for each sample, known without loading it."""

    @abstractmethod
    def load(self, index: int) -> Sample:
        """Reads or makes one sample."""

    @property
    def groups(self) -> Sequence[str]:
        """The group of each sample, known without loading it."""
        return self.names

    @property
    def task(self) -> str | None:
        """The task that the references are for, or None if the dataset does not say."""
        return None

    @property
    def simulated(self) -> bool:
        """Whether scores on this dataset must be marked as simulated."""
        return False

    def sample_digest(self, index: int) -> str:
        """A hash that changes whenever the sample does. Override it if that is known without loading."""
        sample = self[index]
        return digest_of(sample.cloud.xyz, sample.cloud.fields, vars(sample.reference))

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: int) -> Sample:
        sample = self.load(range(len(self))[index])
        return replace(sample, simulated=True) if self.simulated and not sample.simulated else sample

    def __iter__(self) -> Iterator[Sample]:
        return (self[index] for index in range(len(self)))


def digest_of(*parts: object) -> str:
    """SHA-256 of plain values, arrays, tables and dataclasses."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=_hashable_form).encode()).hexdigest()


def _hashable_form(value: object) -> object:
    if hasattr(value, "to_csv"):
        return value.to_csv(lineterminator="\n")
    if hasattr(value, "tobytes"):
        return hashlib.sha256(value.tobytes()).hexdigest()
    if hasattr(value, "__dataclass_fields__"):
        return [type(value).__name__, {name: getattr(value, name) for name in value.__dataclass_fields__}]
    return repr(value)
