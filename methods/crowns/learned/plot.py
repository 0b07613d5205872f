"""A plot as this method holds it: its points, and the segments that are proposed for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ....datasets import Trees
from ....datasets.arrays import Array, Floats, Ints
from ....datasets.types.results import UNLABELLED
from ....datasets.types.trees import NO_TREE
from ...geometry.ordering import distinct_points
from ..canopy import Canopy
from ..segment_states import NO_CROWN, OVER, is_surveyed, segment_states, trees_in_outlines
from .crops import LabelledPlot
from .features import describe
from .proposals import Proposals, places_of, propose, seeds_of
from .votes import cast_votes

# An outline drawn from above says nothing of what lies under this share of its tree's height.
_OUTLINED_LEVEL = 0.5


@dataclass(frozen=True, eq=False)
class PlotPoints:
    """(n, 4) x, y, elevation and height. The vegetation comes first, from these ``rows`` of the cloud."""

    points: Floats
    rows: Ints

    @classmethod
    def of(cls, canopy: Canopy) -> Self:
        is_low = ~canopy.is_noise
        is_low[canopy.indices] = is_low[canopy.repeats[0]] = False
        xyz = canopy.cloud.xyz
        # Low points only show where the ground is, so each is put on it.
        low = distinct_points(np.column_stack([xyz[is_low, :2], (xyz[:, 2] - canopy.heights_m)[is_low]]))
        points, count = np.zeros((len(canopy.indices) + len(low), 4)), len(canopy.indices)
        points[:count, :3], points[count:, :3] = canopy.points, low
        points[:count, 2], points[:count, 3] = xyz[canopy.indices, 2], canopy.points[:, 2]
        return cls(points, canopy.indices)

    @property
    def vegetation(self) -> Floats:
        return self.points[: len(self.rows)]

    def labelled(self, reference: Trees) -> LabelledPlot | None:
        """None if the reference has only stems, which do not tell which points are whose."""
        if reference.tree_id is not None:
            tree = reference.tree_id[self.rows]
        elif reference.outlines is not None:
            tree, heights_m = (
                trees_in_outlines(self.vegetation[:, :2], reference.outlines),
                self.vegetation[:, 3],
            )
            tops_m = np.zeros(len(reference.outlines) + 1)
            np.maximum.at(tops_m, tree, heights_m)
            tree[(tree == NO_TREE) | (heights_m < _OUTLINED_LEVEL * tops_m[tree])] = UNLABELLED
        else:
            return None
        tree = np.where((tree > NO_TREE) | is_surveyed(reference, self.vegetation[:, :2]), tree, UNLABELLED)
        numbers = np.zeros(len(self.points), np.int32)
        numbers[: len(tree)] = np.unique(np.r_[UNLABELLED, NO_TREE, tree], return_inverse=True)[1][2:] - 1
        return LabelledPlot(self.points.astype(np.float32), numbers)


@dataclass(frozen=True, eq=False)
class ProposedPlot:
    """``in_tree`` is as in the votes. ``described`` has each scale's segments worth judging, and their features."""

    plot: PlotPoints
    in_tree: Floats
    proposals: Proposals
    described: list[tuple[Ints, Floats]]

    @classmethod
    def of(
        cls, plot: PlotPoints, arrays: Mapping[str, Array], crown_scale: float, turns: int, device: str
    ) -> Self:
        """The plot must have vegetation."""
        votes = cast_votes(arrays, plot.points, len(plot.rows), crown_scale, turns, device)
        in_tree, seeds = votes.in_tree, seeds_of(plot.vegetation, votes)
        del votes  # each would add to the peak of memory
        proposals = propose(*seeds)
        del seeds
        return cls(plot, in_tree, proposals, describe(proposals, plot.points))

    @property
    def features(self) -> Floats:
        return np.concatenate([features for _, features in self.described])

    def true_states(self, reference: Trees) -> Ints:
        """For each row of ``features``, or UNKNOWN. A segment of no tree counts as a fragment."""
        states, xy = [], self.plot.vegetation[:, :2]
        for scale, segment, (judged, _) in zip(
            self.proposals.scales, self.proposals.segment_of_seed(), self.described, strict=True
        ):
            of_point, centres = segment[self.proposals.seed_of_point], np.full((len(scale.totals), 2), np.nan)
            centres[judged] = places_of(scale.totals[judged])[:, :2]
            states.append(segment_states(reference, self.plot.rows, xy, of_point, centres)[judged])
        every = np.concatenate(states)
        return np.where(every == NO_CROWN, OVER, every)
