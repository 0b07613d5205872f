"""docs/results.csv: what the manual's tables need of the runs, which are too large to keep."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from treebench.harness import Run, load_run
from treebench.harness.config.building import build_method, build_task
from treebench.harness.config.catalog import shipped_configs

FORMAT_VERSION = 1
KEY = ["task", "method", "tuned", "dataset", "metric"]
METRICS = {
    "leaf_wood": ["mean_iou"],
    "stalk_leaf": ["kappa"],
    "crowns": ["pooled_f1"],
    "inventory": ["pooled_f1", "pooled_coverage", "pooled_dbh_rmse_m"],
    "skeleton": ["f1", "pooled_branch_precision", "pooled_branch_recall", "pooled_angle_rmse_deg"],
}
_DECIMALS = 5


def read_scores(path: Path) -> pd.DataFrame:
    return pd.read_csv(path) if path.exists() else pd.DataFrame(columns=[*KEY, "started"])


def with_runs(scores: pd.DataFrame, folders: Iterable[Path], datasets: set[str]) -> pd.DataFrame:
    """A later run replaces an earlier one. A tuned score is dropped once later code has run that method there."""
    runs = [load_run(path.parent) for folder in folders for path in folder.rglob("runs/*/run.json")]
    new = [row for run in runs if run.dataset in datasets and _is_plain(run) for row in _rows(run)]
    kept: dict[tuple, dict] = {}
    for row in sorted([*scores.to_dict("records"), *new], key=lambda row: row["started"]):
        key = tuple(row[name] for name in KEY)
        tuned = (*key[:2], True, *key[3:])
        if kept.get(tuned, row)["source_digest"] != row["source_digest"]:
            del kept[tuned]
        kept[key] = row
    return pd.DataFrame(kept.values()).sort_values(KEY).assign(format_version=FORMAT_VERSION)


def _is_plain(run: Run) -> bool:
    """Of a shipped method on a whole, unchanged set. Whatever it learned or tuned, it did at other sites."""
    name, config = run.config["method"]["name"], run.config
    elsewhere = bool(run.suite and run.suite["learned_on_other_sites"])
    if run.method.endswith(" tuned"):
        is_shipped = elsewhere and run.method == f"{name.removesuffix(' tuned')} tuned"
    else:
        is_shipped = run.method == name and _has_defaults(config["method"], run.task)
    return is_shipped and not config["transforms"] and not config["dataset"].get("split")


def _has_defaults(method: dict, task: str) -> bool:
    defaults = build_method(method["name"], task, seed=0, device="auto").config
    settings = (method.keys() & defaults.keys()) - {"device", "developed_on", "model_digest"}
    return all(method[key] == defaults[key] for key in settings)


def _rows(run: Run) -> Iterator[dict]:
    groups = (shipped_configs("dataset")[run.dataset].get("splits") or {}).get("test")
    test = run.samples[run.samples["group"].isin(groups if isinstance(groups, list) else [])]
    counts = test.filter(regex="^count_").rename(columns=lambda name: name.removeprefix("count_")).sum()
    for metric in METRICS[run.task]:
        if pd.isna(score := run.summary.get(metric)) or run.summary["failed"] == run.summary["samples"]:
            continue
        test_score = float("nan")
        if len(test) and metric.startswith("pooled_"):
            task = build_task(run.config["task"]).instance
            test_score = task.metrics(counts.to_dict())[metric.removeprefix("pooled_")]
        elif len(test):
            test_score = test[metric].mean()
        yield {
            "task": run.task,
            "method": run.method.removesuffix(" tuned"),
            "tuned": run.method.endswith(" tuned"),
            "dataset": run.dataset,
            "metric": metric,
            "score": round(score, _DECIMALS),
            "test_score": round(test_score, _DECIMALS),
            "samples": len(run.samples),
            "started": run.started,
            "source_digest": run.versions["source_digest"][:12],
        }
