"""Composes each job's config with Hydra."""

import itertools
from collections.abc import Collection
from pathlib import Path

from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from ...datasets import ConfigError
from ...datasets.samples.sources import how_to_get
from ..config.catalog import choices_hint, config_names, shipped_config
from ..config.configs import NO_DATA_ROOT, Config, escaped, flattened, read_config_file
from ..config.implied import find_choice
from ..config.suites import find_suite
from .experiments import compared_jobs, listed_jobs, read_experiment
from .overrides import CHOICE_KEYS, Command, Given, Job, Text, expand

# The keys under these belong to a class, which knows its defaults and checks the names itself.
_OPEN_KEYS = (*CHOICE_KEYS, "read", "search", "transforms", "format")

_stored_numbers = itertools.count()


def compose_jobs(verb: str, command: Command) -> list[Config]:
    """The resolved config of each job. An experiment's ``jobs`` and sweep add to the command's sweeps."""
    configs = []
    with initialize_config_module("treebench.conf", version_base="1.3"):
        try:
            typed = expand(command.overrides, multirun=command.multirun, verb=verb)
            if command.inputs:
                typed = [job | {"input": Given([escaped(path) for path in command.inputs])} for job in typed]
            jobs = [job for each in typed for job in listed_jobs(each, command.config_dirs)]
            if verb == "run":
                jobs += [job for each in typed for job in compared_jobs(each, command.config_dirs)]
            for job in jobs:
                composed = _compose(verb, job, command.config_dirs, job)
                swept = [f"{key}={values}" for key, values in (composed.hydra.sweeper.params or {}).items()]
                more = [
                    extra | job
                    for extra in expand([s for s in swept if s.split("=")[0] not in job], multirun=True)
                ]
                each = (
                    composed if one == job else _compose(verb, one, command.config_dirs, job) for one in more
                )
                configs += [_resolve(config) for config in each]
        except MissingMandatoryValue as error:
            raise ConfigError(f"Give {error.full_key}=. See `treebench {verb} --help`.") from None
        except (HydraException, OmegaConfBaseException) as error:
            raise ConfigError(str(error).split("\n\nConfig search path")[0].strip()) from error
    return configs


def _compose(verb: str, job: Job, config_dirs: list[Path], chosen: Collection[str]) -> DictConfig:
    _check_keys(verb, job)
    overrides = [f"hydra.searchpath=[{','.join(_quoted(f'file://{d}') for d in config_dirs)}]"]
    if job.get("experiment", "null") != "null":
        experiment, words = read_experiment(job["experiment"], config_dirs, chosen)
        overrides.append(f"experiment={_stored('experiment', experiment, '_global_')}")
        job = words | job
    for key, value in job.items():
        if key == "experiment":
            continue
        if key in CHOICE_KEYS:
            group = "dataset@train_dataset" if key == "train_dataset" else key
            overrides.append(f"{group}={_option(key.removeprefix('train_'), value, config_dirs)}")
        elif key.startswith("~"):
            overrides.append(key)
        elif not isinstance(value, Text):
            overrides.append(f"++{key}={value}")
    config = compose(verb, overrides, return_hydra_config=True)
    with open_dict(config):
        for key, value in job.items():
            if isinstance(value, Text) and key not in CHOICE_KEYS:
                setting = value.value if isinstance(value, Given) else escaped(str(value))
                OmegaConf.update(config, key, setting, force_add=True)
        for group, option in config.hydra.runtime.choices.items():
            key = group.rpartition("@")[2]
            if option and key in CHOICE_KEYS and isinstance(config.get(key), DictConfig):
                config[key].setdefault("name", option)
    return config


def _check_keys(verb: str, job: Job) -> None:
    primary = shipped_config("", verb)
    groups = [
        next(iter(entry)).rpartition("@")[2] for entry in primary.pop("defaults", []) if entry != "_self_"
    ]
    known = {*groups, *primary, *flattened(primary)}
    for key in (key.lstrip("~") for key in job):
        top = key.partition(".")[0]
        if key not in known and not (top in known and top in _OPEN_KEYS):
            raise ConfigError(f"`treebench {verb}` has no key '{key}'. {choices_hint(key, known)}")


def _option(group: str, value: str, config_dirs: list[Path]) -> str:
    """The name under which Hydra finds a choice. Files and classes are put into its store."""
    if value == "null" or value in config_names(group):
        return value
    own = [path for folder in config_dirs if (path := folder / group / f"{value}.yaml").is_file()]
    if own and "defaults" in read_config_file(own[0]):
        return value
    choice = own[0] if own else value
    return _stored(group, find_suite(choice) if group == "suite" else find_choice(group, choice))


def _stored(group: str, config: Config, package: str | None = None) -> str:
    name = f"stored_{next(_stored_numbers)}"
    ConfigStore.instance().store(name, config, group=group, package=package)
    return name


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "\\'") + "'"


def _resolve(config: DictConfig) -> Config:
    with open_dict(config):
        del config["hydra"]
        config.pop("about", None)
    if config.get("data_root", "") is None and "${data_root}" in str(config):
        raise ConfigError(NO_DATA_ROOT + how_to_get(str(OmegaConf.select(config, "dataset.name"))))
    for key in ("read", "transforms", "tracking", "format"):
        if key in config and not isinstance(config[key], DictConfig):
            raise ConfigError(
                f"{key}= takes no value itself. Set a key under it: see `treebench run --help`."
            )
    for key in ("input", "output", "predictions"):
        if key in config and config[key] is None:
            raise ConfigError(f"Give {key}= a path.")
    return dict(OmegaConf.to_container(config, resolve=True, throw_on_missing=True))  # type: ignore[arg-type]
