"""What one `predict` command is to do, whether with files one by one or with a survey."""

import contextlib
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....datasets import Dataset, ReadOptions
from ....datasets.samples.dataset import digest_of
from ....methods.contract import model_of
from ...config.building import Choice
from ...config.configs import Config
from ...core.plots.job import Job
from ...execution.provenance import code_digest, dataset_digest, named_files
from ...execution.settings import build_executor
from ...execution.workers.attempts import Attempts
from ...execution.workers.executors import Executor, Local, Serial
from ...execution.workers.payload import user_code_fingerprint
from .receipts import stamp_of

# About five million points as LAZ. Less is done in little more than the time that a worker takes to start.
_SMALL_JOB_BYTES = 30_000_000


@dataclass(frozen=True, kw_only=True)
class Order:
    """``job`` may have to fit its method, so it is called only if there is work left.

    Attributes:
        setting: A hash of all that decides the result for a cloud.
        resume: What an earlier command finished is kept.
    """

    inputs: Sequence[Path]
    output: Path
    job: Callable[[], Job]
    read: ReadOptions
    config: Config
    setting: str
    executor: Executor
    pictures: int
    resume: bool

    @contextlib.contextmanager
    def attempts(self, shared: object) -> Iterator[Attempts]:
        with self.executor.opened() as run:
            yield Attempts(self.executor, run, shared)


def setting_of(config: Config, methods: Sequence[Any], train: Dataset | None) -> str:
    """As for the cache of `run`."""
    of_methods = [
        [user_code_fingerprint(each), (model := model_of(each)) and model.digest] for each in methods
    ]
    files = named_files([config["method"], config.get("tree_methods")])
    deciding = {
        key: value
        for key, value in config.items()
        if key not in ("pictures", "resume", "chunk_m", "buffer_m")
    }
    return digest_of(code_digest(), deciding, files, of_methods, train and dataset_digest(train))


def identity_of(path: Path) -> list[object]:
    try:
        return [str(path.resolve()), stamp_of(path)]
    except OSError:  # reading it will say why
        return [uuid.uuid4().hex]


def executor_for(
    choice: Choice | None, inputs: Sequence[Path], methods: Sequence[Any], survey: bool
) -> Executor:
    """Unless one is chosen, a worker takes a large job, where a crash would otherwise cost all the rest.

    The user's own method stays in this process, since it may not bear being moved.
    """
    if choice:
        return build_executor(choice)
    is_large = sum(path.stat().st_size for path in inputs) > _SMALL_JOB_BYTES and (survey or len(inputs) > 1)
    return Local(time_limit_s=None) if is_large and not any(map(user_code_fingerprint, methods)) else Serial()
