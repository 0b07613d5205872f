"""What a method learned, as plain arrays, and the file that holds it."""

import functools
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..datasets import InputError
from ..datasets.arrays import Array
from ..datasets.formats.atomic import atomic_path
from ..datasets.samples.dataset import digest_of

FORMAT_VERSION = 1

_HEADER = "header.json"
_LARGEST_UNPACKED_BYTES = 4 << 30


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """Arrays and JSON only, so that opening a model runs no code and needs no particular library version.

    Attributes:
        kind: Which method the arrays are for.
        features: The names of its inputs, in order.
        training_groups: The trees, plants or plots that it was fitted on.
        details: How it was made.
        source: The path or URI that it was opened from.
    """

    kind: str
    features: tuple[str, ...]
    training_groups: tuple[str, ...]
    arrays: Mapping[str, Array] = field(repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    source: str | None = None

    @property
    def digest(self) -> str:
        """A hash of what the model computes."""
        return digest_of(self.kind, self.features, dict(self.arrays))

    def save(self, path: str | Path) -> None:
        """Writes a NumPy ``.npz`` archive, with a ``header.json`` in it."""
        header = {name: getattr(self, name) for name in ("kind", "features", "training_groups", "details")}
        with (
            atomic_path(Path(path)) as partial,
            zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            with archive.open(_HEADER, "w") as member:
                member.write(json.dumps({"format_version": FORMAT_VERSION, **header}, indent=1).encode())
            for name, array in self.arrays.items():
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, array, allow_pickle=False)


def read_model(file: Path | IO[bytes], source: str | None) -> Model:
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED_BYTES:
                raise ValueError("it unpacks to over 4 GB")
            header = json.loads(archive.read(_HEADER))
            if header["format_version"] > FORMAT_VERSION:
                raise InputError(f"A newer treebench wrote the model {source}. Upgrade to open it.")
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            arrays = {
                name[:-4]: np.lib.format.read_array(archive.open(name), allow_pickle=False) for name in names
            }
        return Model(
            kind=header["kind"],
            features=tuple(header["features"]),
            training_groups=tuple(header["training_groups"]),
            arrays=arrays,
            details=header["details"],
            source=source,
        )
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, json and numpy each have their own
        raise InputError(
            f"Cannot open the model {source}: {error}. Give a file from `treebench train`."
        ) from error


@functools.cache
def shipped_model(package: str, name: str) -> Model:
    with (resources.files(package) / name).open("rb") as file:
        return read_model(file, None)
