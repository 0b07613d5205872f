"""Reads an experiment, so that the command line's own choices take the place of its choices."""

from collections.abc import Collection
from pathlib import Path

from ...datasets import ConfigError
from .._catalog import choices_hint, config_names, shipped_config
from .._configs import YAML_SUFFIXES, Config, anchored_root, read_config_file
from .overrides import CHOICE_KEYS, Job, Text


def read_experiment(name: str, config_dirs: list[Path], chosen: Collection[str]) -> tuple[Config, Job]:
    """Its config, and the choices that it gives as words, as in ``method: lu2022``.

    Whatever it sets under a key in ``chosen`` is dropped: those settings are for its own method or dataset.
    """
    if name in config_names("experiment"):
        config, folder = shipped_config("experiment", name), Path.cwd()
    else:
        files = [Path(name)] if name.lower().endswith(YAML_SUFFIXES) else []
        files += [path for each in config_dirs if (path := each / "experiment" / f"{name}.yaml").is_file()]
        if not files:
            hint = choices_hint(name, config_names("experiment"))
            raise ConfigError(f"There is no experiment '{name}'. {hint} For your own, give a .yaml file.")
        config, folder = read_config_file(files[0]), files[0].expanduser().absolute().parent
    words: Job = {}
    for key in set(CHOICE_KEYS) & set(config):
        node = config.pop(key)
        if key in chosen:
            continue
        if isinstance(node, dict):
            config[key] = anchored_root(node, folder)
        elif node is not None:
            words[key] = Text(folder / node if str(node).lower().endswith(YAML_SUFFIXES) else node)
    return config, words
