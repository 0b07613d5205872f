"""What `predict` and `apply` do with one cloud, be it a tree or a plot."""

from dataclasses import dataclass, replace

import numpy as np

from ....datasets import InputError, PointCloud, PointLabels, Result, Trees, UnsuitableCloudError
from ....datasets.formats.reading import Scan
from ....methods import Predictor
from ....methods.contract import splits_plots
from ....methods.inventory.tree_by_tree import joined_skeletons, wood_of_points
from ...tasks.inventory.stand_summary import scanned_area_m2
from ...tasks.inventory.task import Inventory
from ...tasks.inventory.tree_form import described_trees
from ...tasks.point_labels.task import LeafWood
from ...waits import compile_notice
from ..blinding import Blinding
from ..suitability.diagnoses import Diagnosis
from ..suitability.faults import warn_of_faults
from .finding import FoundTrees, found_by_inventory, found_in_field, noticed_trees, under_given_ids
from .modelling import faults_in_words, modelled_trees, noted_faults
from .outcome import Outcome

SINGLE_TREE_TASKS = ("leaf_wood", "skeleton")


@dataclass(frozen=True, kw_only=True)
class Job:
    """A method with all that says how to apply it. It holds no cloud, and can be sent to a worker.

    Attributes:
        task: The name of ``blinding.task``.
        is_plot: For a task of single trees. None lets each cloud decide.
        id_field: Holds the file's own tree ids.
        inventory: Finds the trees for a task of single trees.
        inventory_is_named: The user chose it, so nothing else may find them.
        leaf_wood, skeleton: Model each tree of an inventory.
        tree_models: Those models are part of the outcome, and not only for a scene.
        area_m2: Of the plot. None measures it.
    """

    task: str
    method: Predictor
    blinding: Blinding
    is_plot: bool | None = None
    id_field: str | int | None = None
    inventory: Predictor | None = None
    inventory_is_named: bool = False
    leaf_wood: Predictor | None = None
    skeleton: Predictor | None = None
    tree_models: bool = False
    tree_clouds: bool = False
    area_m2: float | None = None


def outcome_of(job: Job, scan: Scan, source: str) -> Outcome:
    """The result for an unlabelled cloud, after warnings of whatever about the cloud would spoil it."""
    cloud, task = scan.cloud, job.blinding.task
    diagnosis = Diagnosis(cloud)
    with compile_notice():
        found = None if job.id_field is None else found_in_field(scan, job.id_field, diagnosis, source)
        if job.task in SINGLE_TREE_TASKS and job.is_plot is not False:
            found = found or _found_trees(job, diagnosis, source)
            if found is not None:
                if job.id_field is not None:
                    warn_of_faults(task, cloud, source, diagnosis=diagnosis)
                return _tree_by_tree(job, cloud, found, source)
        warn_of_faults(task, cloud, source, must_suit=job.task, diagnosis=diagnosis)
        del diagnosis  # its masks and sample would add to the peak of memory
        result = job.blinding.predict(job.method, cloud)
        if not isinstance(result, Trees):
            return Outcome(task, result)
        if found is not None:
            result = under_given_ids(result, found.tree_id, cloud)
        outcome = Outcome(task, result, tree_id=result.tree_id, tree_clouds=job.tree_clouds)
        return outcome if job.skeleton is None else _with_models(job, cloud, outcome, source)


def _found_trees(job: Job, diagnosis: Diagnosis, source: str) -> FoundTrees | None:
    assert job.inventory is not None
    cloud, blinding, found = diagnosis.cloud, replace(job.blinding, task=Inventory()), None
    own_way = job.method if splits_plots(job.method) and not job.inventory_is_named else None
    if not (own_way or job.inventory_is_named):
        found = noticed_trees(diagnosis, job.inventory, blinding, source)
        if found is None and not job.is_plot:
            return None
    warn_of_faults(
        (blinding if diagnosis.has_ground else job.blinding).task, cloud, source, diagnosis=diagnosis
    )
    if own_way:
        blind, order = job.blinding.hide(cloud)
        found = FoundTrees(np.zeros(len(cloud), np.int32), "method")
        found.tree_id[order] = own_way.split_plot(blind)
    elif found is None:
        trees = blinding.predict(job.inventory, cloud)
        assert isinstance(trees, Trees)
        found = found_by_inventory(trees, cloud)
    if not found.tree_id.any():
        raise UnsuitableCloudError(
            f"{source}: found no points of a tree. Check read.units and read.up, or name another "
            "tree_methods.inventory. For the scan of a single tree, leave out the settings for a plot."
        )
    return found


def _tree_by_tree(job: Job, cloud: PointCloud, found: FoundTrees, source: str) -> Outcome:
    method = job.method.for_one_tree() if splits_plots(job.method) else job.method
    leaf_wood, skeleton = (method, None) if job.task == "leaf_wood" else (None, method)
    trees = modelled_trees(cloud, found, None, job.blinding, leaf_wood=leaf_wood, skeleton=skeleton)
    failed = sum(bool(parts.fault) for parts in trees.values())
    if failed == len(trees):
        raise InputError(f"{source}: the method failed on every tree. {faults_in_words(trees)}")
    notes = {"trees": len(trees) - failed, "trees_from": found.source, **noted_faults(trees, source)}
    if splits_plots(job.method):
        notes["trees_too_sparse"] = failed
    wood = None if leaf_wood is None else wood_of_points(trees, len(cloud))
    result: Result = joined_skeletons(trees) if wood is None else PointLabels(wood == 1)
    return Outcome(
        job.blinding.task,
        replace(result, notes=notes),  # type: ignore[arg-type]
        tree_id=found.tree_id,
        wood=wood,
        trees=trees,
        tree_clouds=job.tree_clouds,
    )


def _with_models(job: Job, cloud: PointCloud, outcome: Outcome, source: str) -> Outcome:
    result = outcome.result
    assert isinstance(result, Trees)
    trees = modelled_trees(
        cloud,
        found_by_inventory(result, cloud),
        result.table["tree_id"].tolist(),
        replace(job.blinding, task=LeafWood()),
        leaf_wood=job.leaf_wood,
        skeleton=job.skeleton,
    )
    result = replace(result, notes={**result.notes, **noted_faults(trees, source)})
    if not job.tree_models:
        return replace(outcome, result=result, trees=trees)
    return replace(
        outcome,
        result=replace(result, table=described_trees(cloud.xyz, result, trees)),
        trees=trees,
        wood=wood_of_points(trees, len(cloud)),
        skeleton=joined_skeletons(trees),
        area_m2=job.area_m2 or scanned_area_m2(cloud, result.terrain),
    )
