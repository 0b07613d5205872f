"""Gathers a leaderboard's 3D views by sample, so that its methods can be seen beside each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ....datasets import InputError
from ...console import warn
from ..run_folder import Run
from ..sample_views import SHARED_VIEW, load_view
from ..summary import COUNT


@dataclass(frozen=True)
class SampleViews:
    """``methods`` has each one's panels by name, best method first. The reference is kept once.

    Attributes:
        axes: None for a view of the first format, which cannot be laid beside another.
    """

    sample: str
    axes: list[dict[str, Any]] | None
    reference: dict[str, Any] | None
    methods: list[dict[str, Any]] = field(default_factory=list)


def views_by_sample(
    repeats_of_method: Sequence[tuple[str, Run, Sequence[Run]]],
) -> tuple[list[SampleViews], list[list[tuple[int, int]]]]:
    """The samples, and for each method its worst ones: the place of the sample, and of the method in it."""
    samples: list[SampleViews] = []
    place_of: dict[object, int] = {}
    worst: list[list[tuple[int, int]]] = []
    for index, (name, run, repeats) in enumerate(repeats_of_method):
        worst.append([])
        for view, is_worst in _stored(run, repeats):
            panels = {key: _panel(view, layers) for key, layers in view["panels"].items()}
            reference = panels.pop("reference") if "reference" in panels and len(panels) > 1 else None
            place = place_of.setdefault((view["sample"], None if view["axes"] else index), len(samples))
            if place == len(samples):
                samples.append(SampleViews(view["sample"], view["axes"], reference))
            if is_worst:
                worst[-1].append((place, len(samples[place].methods)))
            samples[place].methods.append({"name": name, "panels": list(panels.items())})
    return samples, worst


def _panel(view: Mapping[str, Any], layers: object) -> dict[str, Any]:
    return {"step_m": view["step_m"], "corner_m": view["corner_m"], "layers": layers}


def _stored(run: Run, repeats: Sequence[Run]) -> list[tuple[dict[str, Any], bool]]:
    """Each view, and whether it is of a worst sample.

    A repeat as a baseline stores none of those, so the views of an earlier one with the same counts serve too.
    """
    counts = run.samples.filter(like=COUNT)
    found: dict[tuple[str, bool], tuple[dict[str, Any], bool]] = {}
    alike = [
        repeat.folder / "views" for repeat in repeats if repeat.samples.filter(like=COUNT).equals(counts)
    ]
    ranked = (sorted(f.glob("[0-9]*.json"), key=lambda p: (len(p.name.split("-")[0]), p)) for f in alike)
    shared = [folder / SHARED_VIEW for folder in alike if (folder / SHARED_VIEW).exists()]
    for path in [*next(filter(None, ranked), []), *shared[:1]]:
        try:
            view = load_view(path)
            found.setdefault((view["sample"], bool(view["axes"])), (view, path.name != SHARED_VIEW))
        except InputError as error:
            warn(str(error))
    return list(found.values())
