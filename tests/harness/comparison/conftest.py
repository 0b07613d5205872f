import pandas as pd
import pytest

from treebench.harness import Run
from treebench.harness.config.building import build_task
from treebench.harness.results.run_folder import save_run
from treebench.harness.results.summary import summarise


@pytest.fixture
def stored_run(tmp_path):
    """Saves an inventory run under tmp_path/runs, with so many of each plot's 20 stems found."""
    task, made = build_task("inventory"), []

    def make(
        method, found, *, dbh_error_m=0.01, groups=None, names=None, keep=None, fitted=False, **parameters
    ):
        counts = [
            {
                "references": 20,
                "detections": matches,
                "matches": matches,
                "dbh_references": matches,
                "dbh_pairs": matches,
                "dbh_squared_error_m2": matches * dbh_error_m**2,
            }
            for matches in found
        ]
        names = names or [f"plot{index}" for index in range(len(found))]
        samples = pd.DataFrame(
            {
                "sample": name,
                "group": group,
                "points": 100,
                "failed": not each["matches"],
                "seen_in_training": fitted,
                "cached": False,
                "reused_s": 0.0,
                "time_s": 1.0 + len(made),
                "peak_memory_mb": 50.0,
                **task.instance.metrics(each),
                **{f"count_{key}": float(count) for key, count in each.items()},
                "error": "" if each["matches"] else "=broken",
            }
            for name, group, each in zip(names, groups or names, counts, strict=True)
        )
        config = {"method": {"name": method, **parameters}, "task": task.config, "dataset": {"name": "plots"}}
        made.append(
            Run(
                task="inventory",
                dataset="plots",
                method=method,
                is_baseline=False,
                simulated=True,
                protocol="stem distance < 0.5 m",
                dataset_digest=f"digest {keep}",
                started=f"2026-01-01T00:00:{len(made):02}",
                config={**config, "transforms": {"thin": {"keep": keep}} if keep else {}},
                versions={},
                summary=summarise(task.instance, samples),
                samples=samples,
                folder=tmp_path / "runs" / str(len(made)),
            )
        )
        save_run(made[-1])
        return made[-1]

    return make
