"""Which shipped set a dataset is, and which site it comes from."""

from collections.abc import Mapping
from pathlib import Path

from .catalog import shipped_configs
from .configs import Config


def set_names(dataset: Config) -> list[str]:
    """Its name, that of the set that it is derived from, and those of the shipped sets whose files it reads."""
    names = [str(dataset.get("name"))]
    if isinstance(dataset.get("source"), Mapping):
        return names + set_names(dataset["source"])
    shipped = shipped_configs("dataset")
    if "root" not in dataset or "root" in shipped.get(names[0], {}):
        return names
    root = Path(str(dataset["root"])).as_posix() + "/"
    folders = {name: str(each.get("root", "")).removeprefix("${data_root}") for name, each in shipped.items()}
    return names + [name for name, folder in folders.items() if folder and folder + "/" in root]


def site_of(dataset: Config) -> str:
    """Sets from one source are one site. A set that names none is a site of its own."""
    if dataset.get("site"):
        return str(dataset["site"])
    if isinstance(dataset.get("source"), Mapping):
        return site_of(dataset["source"])
    shipped, names = shipped_configs("dataset"), set_names(dataset)
    known = next((name for name in names if "root" in shipped.get(name, {})), None)
    return str(shipped[known].get("site") or known) if known else names[0]
