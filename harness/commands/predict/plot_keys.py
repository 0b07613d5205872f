"""The keys of `predict` and `apply` that say how to treat a plot or a survey."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat

from ....datasets import ConfigError
from ....datasets.parameters import Parameters
from ....methods import Predictor
from ....methods.contract import splits_plots
from ...config.building import Named, build_method
from ...core.blinding import Blinding
from ...core.plots.job import SINGLE_TREE_TASKS, Job


@dataclass(frozen=True, kw_only=True)
class PlotKeys(Parameters):
    plot: Literal["auto"] | bool = "auto"
    tree_ids: int | str | None = None
    tree_models: bool = False
    tree_clouds: bool = False
    plot_area_m2: PositiveFloat | None = None
    scene: bool = False

    def check(self, task: str, method: object) -> None:
        """A key that would do nothing is refused."""
        tasks_of_key = {
            "plot": (self.plot != "auto", SINGLE_TREE_TASKS),
            "tree_ids": (self.tree_ids is not None, (*SINGLE_TREE_TASKS, "inventory")),
            "tree_models": (self.tree_models, ("inventory",)),
            "tree_clouds": (self.tree_clouds, (*SINGLE_TREE_TASKS, "inventory", "crowns")),
            "scene": (self.scene, ("inventory",)),
        }
        for key, (is_set, tasks) in tasks_of_key.items():
            if is_set and task not in tasks:
                needed = " or ".join(f"task={each}" for each in tasks)
                raise ConfigError(f"{key}={str(getattr(self, key)).lower()} needs {needed}, not task={task}.")
        if self.plot_area_m2 and not self.tree_models:
            raise ConfigError("plot_area_m2 is for the plot's summary. Add tree_models=true.")
        if self.plot is False and (self.tree_ids is not None or self.tree_clouds or splits_plots(method)):
            raise ConfigError("With plot=false, leave out tree_ids, tree_clouds and method.plot.")


@dataclass(frozen=True, kw_only=True)
class SurveyKeys(Parameters):
    survey: bool = False
    chunk_m: Annotated[float, Field(ge=1, le=10_000)] | None = None
    buffer_m: Annotated[float, Field(gt=0, le=200)] | None = None

    def check(self, task: str, keys: PlotKeys) -> None:
        if not self.survey:
            if self.chunk_m or self.buffer_m:
                raise ConfigError("chunk_m and buffer_m divide a survey. Add survey=true.")
            return
        if task not in ("crowns", "inventory"):
            raise ConfigError(f"survey=true needs task=crowns or task=inventory, not task={task}.")
        for key in ("tree_ids", "tree_models", "tree_clouds", "scene"):
            if getattr(keys, key) is not getattr(PlotKeys, key):
                raise ConfigError(
                    f"{key} does not work with survey=true. Run the survey first, and then a labelled tile "
                    "alone with tree_ids=tree_id."
                )


@dataclass(frozen=True)
class TreeMethods:
    """The methods that serve beside the task's own, by their tasks, and the tasks for which the user named one."""

    of_task: Mapping[str, Named[Any]]
    named: frozenset[str]


def tree_methods_for(
    task: str,
    keys: PlotKeys,
    choices: Mapping[str, object] | None,
    scene_choices: Mapping[str, object] | None = None,
    *,
    seed: int,
    device: str,
    store: str | None,
) -> TreeMethods:
    chosen = _chosen(choices, "tree_methods", ("inventory", *SINGLE_TREE_TASKS))
    for_scene = _chosen(scene_choices, "scene_methods", SINGLE_TREE_TASKS)
    if for_scene and not keys.scene:
        raise ConfigError("scene_methods has no effect without a scene. Add scene=true.")
    if twice := set(chosen) & set(for_scene):
        raise ConfigError(f"scene_methods.{min(twice)} is tree_methods.{min(twice)}. Give only one of them.")
    needed: tuple[str, ...] = SINGLE_TREE_TASKS if keys.tree_models or keys.scene else ()
    if task in SINGLE_TREE_TASKS and keys.plot is not False and keys.tree_ids is None:
        needed = ("inventory",)
    for idle in sorted(set(chosen) - set(needed)):
        use = (
            "finds the trees for task=leaf_wood and task=skeleton, unless plot=false or tree_ids= is given"
            if idle == "inventory"
            else "is for task=inventory with tree_models=true or scene=true"
        )
        raise ConfigError(f"tree_methods.{idle} {use}. The task's own method is method=.")
    chosen |= for_scene
    built = {
        name: build_method(chosen.get(name), name, seed=seed, device=device, store=store) for name in needed
    }
    return TreeMethods(built, frozenset(chosen))


def job_for(task: str, method: Predictor, blinding: Blinding, keys: PlotKeys, helpers: TreeMethods) -> Job:
    methods = {name: each.instance for name, each in helpers.of_task.items()}
    if splits_plots(skeleton := methods.get("skeleton")):
        methods["skeleton"] = skeleton.for_one_tree()
    is_named = "inventory" in helpers.named
    return Job(
        task=task,
        method=method,
        blinding=blinding,
        is_plot=True if is_named or splits_plots(method) else None if keys.plot == "auto" else keys.plot,
        id_field=keys.tree_ids,
        inventory=methods.get("inventory"),
        inventory_is_named=is_named,
        leaf_wood=methods.get("leaf_wood"),
        skeleton=methods.get("skeleton"),
        tree_models=keys.tree_models,
        tree_clouds=keys.tree_clouds,
        area_m2=keys.plot_area_m2,
    )


def _chosen(choices: Mapping[str, object] | None, key: str, tasks: tuple[str, ...]) -> dict[str, object]:
    choices = {} if choices is None else choices
    if not isinstance(choices, Mapping) or not set(choices) <= set(tasks):
        raise ConfigError(f"Name these methods as {' or '.join(f'{key}.{task}=' for task in tasks)}.")
    return {task: choice for task, choice in choices.items() if choice is not None}
