"""Fetches a shipped real set from the commits that it is pinned to."""

import hashlib
import os
import sys
from pathlib import Path
from urllib.parse import quote

from ...datasets import ConfigError, InputError
from ...datasets.formats.atomic import atomic_path
from ...datasets.samples.sources import PinnedFile, Source, sources
from ..config.catalog import choices_hint, config_names
from ..console import warn, with_progress

_GITHUB = "https://raw.githubusercontent.com"
_SILENCE_LIMIT_S = 60
_CHUNK_BYTES = 1 << 16


def download(dataset: str, *, data_root: str | Path | None = None, mirror: str | None = None) -> Path:
    """Prints the set's licence, fetches the files that its folder lacks, and returns the folder.

    Warns if the set also needs files that cannot be downloaded. No file is ever overwritten.

    Args:
        data_root: The folder of real scans; by default ``$TREEBENCH_DATA``.
        mirror: An address that serves ``OWNER/REPOSITORY/COMMIT/PATH``, in place of GitHub's.
    """
    source = _downloadable(dataset)
    folder = _data_root(data_root) / source.folder
    host = _host(mirror)
    _show_terms(source)
    lacking = _lacking(source, folder)
    for file in with_progress(lacking, len(lacking), dataset):
        _fetch(file, host, folder / file.name)
    if source.unavailable:
        warn(source.shortfall)
    return folder


def _downloadable(name: str) -> Source:
    if name not in sources():
        fault = "needs no download" if name in config_names("dataset") else "is not a shipped dataset"
        choices = [each.name for each in sources().values() if each.files]
        raise ConfigError(f"'{name}' {fault}. {choices_hint(str(name), choices)}")
    if not sources()[name].files:
        raise ConfigError(sources()[name].how_to_get)
    return sources()[name]


def _data_root(given: str | Path | None) -> Path:
    folder = given or os.environ.get("TREEBENCH_DATA")
    if not folder:
        raise ConfigError("Give the folder to download into as data_root=DIR, or set TREEBENCH_DATA.")
    return Path(folder).expanduser().absolute()


def _host(mirror: str | None) -> str:
    if mirror is None:
        return _GITHUB
    if not str(mirror).startswith(("http://", "https://")):
        raise ConfigError(f"mirror={mirror} is no address. Begin it with https:// or http://.")
    return mirror.rstrip("/")


def _show_terms(source: Source) -> None:
    repositories = ", ".join(dict.fromkeys(file.repository for file in source.files))
    lines = (f"Licence: {source.licence}", f"Credit: {source.credit}", f"Repository: {repositories}")
    print(source.name, *lines, sep="\n  ", file=sys.stderr, flush=True)


def _lacking(source: Source, folder: Path) -> list[PinnedFile]:
    present = [file for file in source.files if (folder / file.name).exists()]
    if differing := [file.name for file in present if _sha256(folder / file.name) != file.sha256]:
        raise InputError(
            f"These files in {folder} differ from the published ones, and were left as they are: "
            f"{', '.join(differing)}. Move them away, or give another data_root."
        )
    return [file for file in source.files if file not in present]


def _fetch(file: PinnedFile, host: str, target: Path) -> None:
    import pooch
    import requests

    address = f"{host}/{file.repository}/{file.commit}/{quote(file.path)}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {target.parent}: {error.strerror}. Give another data_root."
        ) from None
    with atomic_path(target) as partial:
        try:
            pooch.HTTPDownloader(chunk_size=_CHUNK_BYTES, timeout=_SILENCE_LIMIT_S)(
                address, str(partial), None
            )
        except requests.RequestException as error:
            raise InputError(
                f"Cannot fetch {address}: {error}. Run the command again to go on from this file, or give mirror=."
            ) from error
        if (received := _sha256(partial)) != file.sha256:
            raise InputError(
                f"{address} has the SHA-256 {received}, not {file.sha256}, and was discarded. "
                "Run the command again, or give another mirror=."
            )


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Move it away.") from None
