"""Reads an experiment, so that the command line's own choices take the place of its choices."""

from collections.abc import Collection
from pathlib import Path

from ...datasets import ConfigError
from ..config.catalog import choices_hint, config_names, shipped_config
from ..config.configs import YAML_SUFFIXES, Config, anchored_root, flattened, read_config_file
from ..config.suites import anchored_suite
from .overrides import CHOICE_KEYS, Given, Job, Text, refuse_hydra_setting


def read_experiment(name: str, config_dirs: list[Path], chosen: Collection[str]) -> tuple[Config, Job]:
    """Its config, and the choices that it gives as words, as in ``method: lu2022``.

    Whatever it sets under a key in ``chosen`` is dropped: those settings are for its own method or dataset.
    """
    config, folder = _find(name, config_dirs)
    config.pop("jobs", None)
    config.pop("compare_with", None)
    if "launcher" in str([config.get("defaults"), list(config.get("hydra") or ())]):
        refuse_hydra_setting("hydra/launcher")
    words: Job = {}
    for key in set(CHOICE_KEYS) & set(config):
        node = config.pop(key)
        if key in chosen:
            continue
        if isinstance(node, dict):
            config[key] = (anchored_suite if key == "suite" else anchored_root)(node, folder)
        elif node is not None:
            words[key] = _choice(node, folder)
    return config, words


def listed_jobs(command: Job, config_dirs: list[Path]) -> list[Job]:
    """The command joined with each entry of its experiment's ``jobs``, or alone if there are none.

    The command's keys hold, and its choices drop what an entry sets under them. Jobs that end up alike run once.
    """
    if command.get("experiment", "null") == "null":
        return [command]
    config, folder = _find(command["experiment"], config_dirs)
    entries = config.get("jobs", [{}])
    if not (isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries)):
        raise ConfigError("An experiment's jobs are a list of settings, as in '- {method.trim_steps: 40}'.")
    replaced = set(CHOICE_KEYS) & set(command)
    jobs: list[Job] = []
    for entry in entries:
        settings = flattened({str(key): value for key, value in entry.items()})
        own = {
            key: _setting(key, value, folder)
            for key, value in settings.items()
            if key.partition(".")[0] not in replaced
        }
        if own | command not in jobs:
            jobs.append(own | command)
    return jobs


def compared_jobs(command: Job, config_dirs: list[Path]) -> list[Job]:
    """A job for each method in the experiment's ``compare_with``, unless the command says more about the method."""
    about_the_method = {"method", "model"} & {key.lstrip("~").partition(".")[0] for key in command}
    if about_the_method or command.get("experiment", "null") == "null":
        return []
    config, folder = _find(command["experiment"], config_dirs)
    names = config.get("compare_with", [])
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise ConfigError(
            "An experiment's compare_with is a list of methods, as in 'compare_with: [lu2022]'."
        )
    return [
        job for name in names for job in listed_jobs(command | {"method": _choice(name, folder)}, config_dirs)
    ]


def _setting(key: str, value: object, folder: Path) -> str:
    if value is None:
        return "null"
    if key in CHOICE_KEYS:
        return _choice(value, folder)
    return Given(anchored_root({"root": value}, folder)["root"] if key.endswith(".root") else value)


def _choice(name: object, folder: Path) -> Text:
    return Text(folder / str(name) if str(name).lower().endswith(YAML_SUFFIXES) else name)


def _find(name: str, config_dirs: list[Path]) -> tuple[Config, Path]:
    """The experiment, and the folder from which its paths count."""
    if name in config_names("experiment"):
        return shipped_config("experiment", name), Path.cwd()
    files = [Path(name)] if name.lower().endswith(YAML_SUFFIXES) else []
    files += [path for each in config_dirs if (path := each / "experiment" / f"{name}.yaml").is_file()]
    if not files:
        hint = choices_hint(name, config_names("experiment"))
        raise ConfigError(f"There is no experiment '{name}'. {hint} For your own, give a .yaml file.")
    return read_config_file(files[0]), files[0].expanduser().absolute().parent
