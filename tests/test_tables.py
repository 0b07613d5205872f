import runpy
from pathlib import Path

import pandas as pd
import pytest

from treebench.harness import Tracking, run

SCRIPTS = Path(__file__).parents[1] / "benchmarks" / "tables"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    return runpy.run_path(SCRIPTS / "write.py")


def test_the_tables_in_the_manual_are_those_of_the_stored_scores(script):
    assert script["main"](["--check"]) == 0


def test_only_a_run_with_default_settings_enters_a_table(script, tmp_path):
    quiet = {"baselines": False, "pictures": 0, "executor": "serial", "tracking": Tracking(enabled=False)}
    dataset = {"name": "simulated_cereals", "count": 1, "points": [1000, 1000]}
    plain, changed = (
        run(dataset=dataset, method={"name": "vertical_axis", **settings}, output=tmp_path, **quiet)[0]
        for settings in ({}, {"radius_share": 0.2})
    )
    scores = script["with_runs"](pd.DataFrame(), [tmp_path], {"simulated_cereals"})
    assert scores["score"].tolist() == pytest.approx([plain.summary["kappa"]], abs=1e-5)
    assert changed.summary["kappa"] != plain.summary["kappa"]
