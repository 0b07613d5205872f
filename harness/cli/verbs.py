"""Each verb: composes its config, calls its function, prints the outcome and returns the exit status."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import yaml

from ...datasets import ConfigError
from ..config.catalog import choices_hint
from ..config.configs import Config, flattened
from .composition import compose_jobs
from .overrides import expand, parse_command

T = TypeVar("T")


def run_verb(arguments: list[str]) -> int:
    from ..commands.run.verb import run
    from .tables import print_runs

    batches = _batch_methods(_configs("run", arguments, sweeps=True))
    runs = []
    for config in batches:
        if not {"dataset", "suite"} & set(config):
            raise ConfigError(
                "Give dataset=NAME or suite=NAME, or try experiment=demo. `treebench list` shows the choices."
            )
        varied = _varied_settings(config, batches)
        runs += [(each, varied) for each in _call(run, config)]
    print_runs(runs)
    return int(any(each.summary["failed"] for each, _ in runs if not each.is_baseline))


def predict_verb(arguments: list[str]) -> int:
    from ..commands.predict.verb import predict

    failed = False
    for config in _configs("predict", arguments):
        for prediction in _call(predict, {"task": None, **config}):
            failed |= bool(prediction.error)
            if prediction.error:
                print(f"failed: {prediction.error}", file=sys.stderr)
            else:
                note = " (done earlier)" * prediction.resumed
                print(f"{prediction.input.name}: {prediction.description} -> {prediction.files[0]}{note}")
    return int(failed)


def score_verb(arguments: list[str]) -> int:
    from ..commands.score import score
    from .tables import print_runs

    runs = []
    for config in _configs("score", arguments):
        if "dataset" not in config:
            raise ConfigError("Give dataset=NAME, the set whose references the predictions are scored on.")
        runs += _call(score, config)
    print_runs([(each, {}) for each in runs])
    return int(any(each.summary["failed"] for each in runs if not each.is_baseline))


def train_verb(arguments: list[str]) -> int:
    from ..commands.train.verb import train
    from .tables import print_training

    failed = False
    for config in _configs("train", arguments):
        training = _call(train, config)
        print_training(training)
        failed |= bool(training.failures)
    return int(failed)


def report_verb(arguments: list[str]) -> int:
    from ..commands.report import report

    for config in _configs("report", arguments):
        path = _call(report, config)
        print(f"Open {path} in a browser. CSV, Markdown and LaTeX are in {path.with_name('leaderboards')}.")
    return 0


def tune_verb(arguments: list[str]) -> int:
    from ..commands.tune.verb import tune
    from .tuning_tables import print_tuning

    # As a key under `search`, the file can stand beside changes to it.
    arguments = [word.replace("=", ".file=", 1) if word.startswith("search=") else word for word in arguments]
    failed = False
    for config in _configs("tune", arguments):
        tuning = _call(tune, config)
        print_tuning(tuning)
        failed |= bool(tuning.summary["tuned.failed"])
    return int(failed)


def download_verb(arguments: list[str]) -> int:
    from ...datasets.samples.sources import sources
    from ..commands.download import download

    if any(word.startswith("dataset.") for word in arguments):
        raise ConfigError(
            "`treebench download` takes no dataset.KEY. It fetches the whole set into data_root."
        )
    incomplete = False
    for config in _configs("download", arguments):
        if "dataset" not in config:
            raise ConfigError("Give dataset=NAME. `treebench list` shows the choices.")
        config["dataset"] = config["dataset"]["name"]
        folder = _call(download, config)
        source = sources()[config["dataset"]]
        print(f"{folder} holds the {len(source.files)} published files of {source.name}.")
        incomplete |= bool(source.unavailable)
    return int(incomplete)


def install_verb(arguments: list[str]) -> int:
    from ..commands.install import install

    # Here a method is only a name, so Hydra has nothing to compose.
    command = parse_command(arguments)
    jobs = expand(command.overrides, multirun=True)
    if set(jobs[0]) - {"python"} != {"method"} or command.show_config:
        raise ConfigError(
            "Give method=NAME, and at most python=PATH. `treebench list methods` shows the choices."
        )
    for job in jobs:
        interpreter = install(method=str(job["method"]), python=job.get("python"))
        print(f"method={job['method']} is installed, and runs with {interpreter}.")
    return 0


def check_verb(arguments: list[str]) -> int:
    from ..commands.check import check

    failed = False
    for config in _configs("check", arguments):
        for each in _call(check, config):
            failed |= bool(each.error)
            print(f"{each}\n", file=sys.stderr if each.error else sys.stdout)
    return int(failed)


def ui_verb(arguments: list[str]) -> int:
    from ..commands.ui import ui

    for config in _configs("ui", arguments):
        _call(ui, config)
    return 0


def list_verb(arguments: list[str]) -> int:
    from .parameter_tables import print_choice

    for word in arguments:
        group, _, names = word.partition("=")
        if not names:
            raise ConfigError(f"Give {group}=NAME here, or ask for `treebench list {group}` alone.")
        for name in [names] if Path(names).exists() else names.split(","):
            print_choice(group.removesuffix("s"), name)
    return 0


def _configs(verb: str, arguments: list[str], *, sweeps: bool = False) -> list[Config]:
    """The jobs to run: none, if the command only asks to see them."""
    command = parse_command(arguments)
    if command.multirun and not sweeps:
        raise ConfigError(f"`treebench {verb}` takes no -m. Run it once for each setting.")
    configs = compose_jobs(verb, command)
    if command.show_config:
        print(yaml.safe_dump_all(configs, sort_keys=False, allow_unicode=True))
        return []
    return configs


def _call(function: Callable[..., T], config: Config) -> T:
    accepted = inspect.signature(function).parameters
    for key in config:
        if key not in accepted:
            raise ConfigError(f"The experiment sets an unknown key '{key}'. {choices_hint(key, accepted)}")
    return function(**config)


def _batch_methods(configs: list[Config]) -> list[Config]:
    """Joins jobs that differ only in their method, so that they share their samples and baselines."""
    batches: dict[str, Config] = {}
    for config in configs:
        method = config.pop("method", None)
        batches.setdefault(repr(config), {**config, "method": []})["method"].append(method)
    return list(batches.values())


def _varied_settings(config: Config, batches: list[Config]) -> dict[str, Any]:
    flat = [flattened({k: v for k, v in batch.items() if k != "method"}) for batch in (config, *batches)]
    return {
        key: value for key, value in flat[0].items() if any(other.get(key, value) != value for other in flat)
    }
