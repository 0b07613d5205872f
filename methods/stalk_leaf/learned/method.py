"""The method: its parameters and its steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import NonNegativeInt, PositiveFloat, PositiveInt

from ....datasets import InputError, PointCloud, Sample
from ....datasets.arrays import Floats
from ....datasets.types.stalks import Organ, Stalks, stalk_table
from ...model_method import ModelMethod
from .adapting import counts_ears_as_stalk, lessons_of, taught_by
from .description import FEATURES
from .measuring import measured_stalks
from .organs import labelled_plants, organ_of_points

_ADAPTING_RATE = 0.005


@dataclass(frozen=True, kw_only=True)
class LearnedStalks(ModelMethod):
    """A graph network tells leaf, stalk, ear and ground apart; each stalk is then followed and measured.

    It takes any number of stalks and plants, and needs no intensity and no scale.

    Attributes:
        stalk_odds: Multiplies the odds of stalk and ear. Raise it if stalk is missed, lower it if leaf is taken.
        steps: Of training, in ``fit``.
        seed: Fixes that training.
    """

    stalk_odds: PositiveFloat = 1.0
    steps: PositiveInt = 80
    seed: NonNegativeInt = 0

    _model_kind = "learned_stalks"
    _model_features = FEATURES
    _shipped_in = __package__

    def predict(self, cloud: PointCloud) -> Stalks:
        arrays, xyz_m = self._fitted_model().arrays, cloud.xyz.astype(np.float64)
        plants = labelled_plants(arrays, xyz_m, self.stalk_odds)
        organ, stalk_id = organ_of_points(plants, len(cloud)), np.zeros(len(cloud), dtype=np.int32)
        axes_m: list[Floats] = []
        diameters_m: list[float] = []
        for plant in plants:
            found = measured_stalks(plant, xyz_m)
            stalk_id[plant.rows] = np.where(found.stalk > 0, found.stalk + len(axes_m), 0)
            axes_m += found.axes_m
            diameters_m += found.diameters_m
        is_stalk = (organ == Organ.STALK) | ((organ == Organ.EAR) & bool(arrays.get("ears_are_stalk", True)))
        table = stalk_table(axes_m, diameters_m)
        # Programs read these two from the default method. A sum gives 0 for none, where JSON has no NaN.
        longest = table.nlargest(1, "length_m").sum()
        notes = {
            "stalk_length_m": float(longest["length_m"]),
            "stalk_radius_m": float(longest["diameter_m"] / 2),
        }
        return Stalks(is_stalk, organ=organ, stalk_id=stalk_id, table=table, notes=notes)

    def fit(self, samples: Sequence[Sample]) -> Self:
        """A copy of the shipped model that has gone on learning from ``samples``.

        Their labels show whether ears count as stalk. Points labelled -1 serve only as neighbours.
        """
        from .learning import trained

        shipped = replace(self, model=None)._fitted_model()
        taught = [each for sample in samples if (each := taught_by(sample, shipped.arrays))]
        if not taught:
            raise InputError(
                "LearnedStalks needs a plant with points of both stalk (1) and leaf (0) to learn from. "
                "Check the dataset's label codes and split."
            )
        ears_are_stalk = counts_ears_as_stalk(taught)
        lessons = lessons_of(taught, ears_are_stalk, np.random.default_rng(self.seed))
        arrays = trained(shipped.arrays, lessons, steps=self.steps, rate=_ADAPTING_RATE, seed=self.seed)
        arrays["ears_are_stalk"] = np.array(ears_are_stalk)
        groups = (each.group for each in taught)
        return replace(
            self, model=self._new_model(arrays, groups, started_from=shipped.digest, seed=self.seed)
        )
