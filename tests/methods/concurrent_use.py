"""Does every job here, and then in other threads and processes. Writes a digest of each result as JSON.

A program of its own, since libraries read their number of threads when they load, and a fault is a hang.
"""

import dataclasses
import hashlib
import json
import multiprocessing
import sys
import tempfile
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from torch.utils.data import DataLoader

from treebench.datasets import PointCloud, read_cloud, write_cloud
from treebench.harness import load_dataset
from treebench.harness.config.building import build_method, build_task
from treebench.harness.config.catalog import config_names, shipped_config
from treebench.harness.core.blinding import Blinding
from treebench.methods.geometry import nearest_neighbours

HUNG_S = 300
TINY_SETS = {
    "leaf_wood": ("simulated_trees", {"points": 2500, "stations": 1, "angular_step_deg": 0.2}),
    "stalk_leaf": ("simulated_reeds", {}),
    "crowns": ("simulated_uav", {"side_m": 20, "points_per_m2": 6, "stands": ["boreal"]}),
    "inventory": ("simulated_plots_easy", {"side_m": 5, "stations": 1, "spacing_m": 0.07}),
    "skeleton": ("simulated_skeletons", {"points": 2500, "kinds": ["fir"]}),
}
# With a setting that makes the fit short.
LEARNERS = {"forest": {"trees": 4}, "path_forest": {"trees": 4}, "point_network": {"epochs": 1}}


def plain(value):
    if dataclasses.is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, pd.DataFrame):
        return value.to_csv()
    if isinstance(value, Mapping):
        return [plain(each) for each in value.values()]
    return value.tolist() if isinstance(value, np.ndarray) else value


def outcome(job):
    warnings.simplefilter("ignore")
    return hashlib.sha256(repr(plain(job())).encode()).hexdigest()


def fit_and_predict(method, samples, cloud):
    fitted = method.fit(samples)
    return {"weights": fitted.model.arrays, "result": fitted.predict(cloud)}


def through_laz(xyz):
    with tempfile.TemporaryDirectory() as folder:
        write_cloud(Path(folder, "cloud.laz"), PointCloud.from_coordinates(xyz))
        return read_cloud(Path(folder, "cloud.laz")).xyz.sum(axis=0)


def all_jobs():
    # More points than one chunk of a LAZ file holds, and than torch handles in one thread.
    xyz = np.random.default_rng(0).random((120_000, 3))
    jobs = {
        "laz": partial(through_laz, xyz),
        "torch": partial(nearest_neighbours, xyz, 1, queries=xyz[:5], device="torch:cpu"),
    }
    for task, (dataset, parameters) in TINY_SETS.items():
        samples = load_dataset(dataset, count=1, **parameters)
        blinding = Blinding(build_task({"name": task}).instance, (), 0)
        sample = blinding.training_set(samples)[0]
        for name in config_names("method"):
            config = shipped_config("method", name)
            if task not in config["tasks"] or not config["_target_"].startswith("treebench.methods."):
                continue
            method = build_method(
                {"name": name, **LEARNERS.get(name, {})}, task, seed=0, device="cpu"
            ).instance
            learning = partial(fit_and_predict, method, [sample]) if name in LEARNERS else None
            jobs[f"{task}/{name}"] = partial(learning or method.predict, sample.cloud)
    return jobs


def in_pool(start_method, jobs):
    with multiprocessing.get_context(start_method).Pool(1) as pool:
        return pool.map_async(outcome, jobs).get(HUNG_S)


def in_loader(jobs):
    return list(DataLoader(jobs, batch_size=None, collate_fn=outcome, num_workers=1, timeout=HUNG_S))


def in_threads(jobs):
    """Each job runs beside itself, where shared state would show most."""
    with ThreadPoolExecutor(2) as pool:
        pairs = [set(pool.map(outcome, [job, job])) for job in jobs]
    return [" or ".join(pair) for pair in pairs]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    jobs = all_jobs()
    ways = {
        "alone": lambda jobs: list(map(outcome, jobs)),
        "threads": in_threads,
        "spawn": partial(in_pool, "spawn"),
        **({"fork": partial(in_pool, "fork")} if sys.platform == "linux" else {}),
        "loader": in_loader,
    }
    found = {way: dict(zip(jobs, run(list(jobs.values())), strict=True)) for way, run in ways.items()}
    Path(sys.argv[1]).write_text(json.dumps(found), encoding="utf-8")
