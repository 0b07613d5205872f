"""What the folder dataset needs to know about a kind of reference."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

from ..errors import ConfigError
from ..formats.reading import Scan
from ..parameters import Parameters, parameters_of
from ..types.cloud import PointCloud
from ..types.results import Result


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where one sample lies in its dataset.

    Attributes:
        name: The path of its cloud within ``root``, without the suffix.
        plot: What sheets call it.
    """

    root: Path
    name: str
    plot: str

    def path_of(self, template: str) -> Path:
        """``{name}`` and ``{plot}`` stand for the sample's own."""
        return (
            self.root / Path(template.replace("{name}", self.name).replace("{plot}", self.plot)).expanduser()
        )


def is_per_sample(template: str) -> bool:
    return "{name}" in template or "{plot}" in template


@dataclass(frozen=True, kw_only=True)
class Section(Parameters):
    """The settings under one key of a dataset's YAML."""

    key: ClassVar[str]

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        fields = {field.name: field for field in dataclasses.fields(cls)}
        for name in config:
            if name not in fields:
                raise ConfigError(f"There is no setting dataset.{cls.key}.{name}. Use: {', '.join(fields)}.")
        for name, field in fields.items():
            if name not in config and field.default is field.default_factory is dataclasses.MISSING:
                raise ConfigError(f"Set dataset.{cls.key}.{name}.")
        return cls(**config)

    @property
    def file_templates(self) -> tuple[str, ...]:
        """The files read besides the cloud. They enter the digest, and are never taken for clouds."""
        return ()

    def digested_settings(self) -> dict[str, Any]:
        """Defaults are left out, so that a new setting changes no digest; so is a file's location."""
        defaults = {field.name: field.default for field in dataclasses.fields(self)}
        settings = parameters_of(self).items()
        return {
            name: value for name, value in settings if name != "file" and value not in (defaults[name], {})
        }


@dataclass(frozen=True, kw_only=True)
class ReferenceKind(Section, ABC):
    task: ClassVar[str]

    def implied_task(self, scoring: Mapping[str, Any]) -> str | None:
        """None if it serves several, and the dataset's ``scoring`` does not tell which is meant."""
        return self.task

    @abstractmethod
    def read(self, scan: Scan, place: Place) -> tuple[PointCloud, Result]:
        """The cloud without the fields that held the reference, and the reference."""
