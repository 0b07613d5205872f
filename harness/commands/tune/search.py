"""One Optuna study on some of the samples."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import optuna

from ....datasets import ConfigError
from ...console import with_progress
from ...execution.sets.selection import Samples
from .objective import Objective
from .scorer import Scorer, Setting
from .space import Space

Sampler = Literal["random", "tpe"]

_FEWEST_TRIALS_FOR_IMPORTANCE = 10


@dataclass
class Trial:
    """The untuned method is the trial with no number and an empty setting."""

    number: int | None
    setting: Setting
    value: float = math.nan
    summary: dict[str, float] = field(default_factory=dict)
    error: str = ""

    @property
    def failed(self) -> float:
        return self.summary.get("failed", math.inf)


@dataclass(frozen=True)
class Found:
    study: optuna.Study
    trials: list[Trial]
    best: Trial


@dataclass(frozen=True, kw_only=True)
class Search:
    """It keeps no state on disk. After a kill it takes the same steps again, and the cache has the scores."""

    scorer: Scorer
    space: Space
    objective: Objective
    sampler: Sampler
    trials: int
    seed: int

    def prepare(self, label: str) -> None:
        """Scores the random trials set by set, so that a worker reads and prepares each set only once."""
        if self.sampler != "random" or self.scorer.learns:
            return
        study, settings = optuna.create_study(), []
        for number in range(self.trials):
            study.sampler = self._sampler_for(number)
            settings.append(study.ask(self.space).params)
        sets = self.scorer.selection.by_set(self.scorer.selection.everything)
        steps = [(setting, position) for position in sets for setting in settings]
        for setting, position in with_progress(steps, len(steps), f"tuning {label}"):
            with suppress(ConfigError):  # the trial records it
                self.scorer.on_set(setting, (), position, sets[position])

    def on(
        self,
        name: str,
        samples: Samples,
        watched: Callable[[Trial], AbstractContextManager[object]] = nullcontext,
    ) -> Found:
        untuned = Trial(None, {})
        self._score(untuned, samples)
        study = optuna.create_study(study_name=name, direction=self.objective.direction)
        trials = []
        for number in with_progress(range(self.trials), self.trials, name):
            study.sampler = self._sampler_for(number)
            asked = study.ask(self.space)
            trial = Trial(number, asked.params)
            with watched(trial):
                self._score(trial, samples)
            trials.append(trial)
            # An error in metres leaves out the samples that failed, so failing must not be a way to win.
            if math.isfinite(trial.value) and trial.failed <= untuned.failed:
                study.tell(asked, trial.value)
            else:
                study.tell(asked, state=optuna.trial.TrialState.FAIL)
        return Found(study, trials, min([untuned, *trials], key=self._rank))

    def _sampler_for(self, number: int) -> optuna.samplers.BaseSampler:
        """Alike in every fold, so that folds share the trials that no score steers."""
        seed = int(np.random.SeedSequence([self.seed, number]).generate_state(1)[0])
        kind = optuna.samplers.TPESampler if self.sampler == "tpe" else optuna.samplers.RandomSampler
        return kind(seed=seed)

    def _score(self, trial: Trial, samples: Samples) -> None:
        try:
            by_set = self.scorer.within(trial.setting, samples)
        except ConfigError as error:  # values that are valid alone may be refused together
            if trial.number is None:
                raise
            trial.error = str(error)
            return
        trial.summary = self.scorer.summary(by_set)
        outcomes = [outcome for each in by_set.values() for outcome in each]
        trial.error = next((outcome.error for outcome in outcomes if outcome.error), "")
        if any(outcome.counts for outcome in outcomes):
            trial.value = self.objective.value(trial.summary)

    def _rank(self, trial: Trial) -> tuple[float, float]:
        if not math.isfinite(trial.value):
            return math.inf, math.inf
        return trial.failed, self.objective.loss(trial.value)


def importance(study: optuna.Study) -> dict[str, float]:
    """PED-ANOVA shares, largest first. Empty if the trials are too few or all score alike."""
    values = [trial.value for trial in study.trials if trial.value is not None]
    if len(values) < _FEWEST_TRIALS_FOR_IMPORTANCE or len(set(values)) < 2:
        return {}
    shares = optuna.importance.get_param_importances(
        study, evaluator=optuna.importance.PedAnovaImportanceEvaluator()
    )
    return {name: float(share) for name, share in shares.items()}


@contextmanager
def quiet_optuna() -> Iterator[None]:
    usual = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(usual)
