import os
from pathlib import Path

import numpy as np
import pytest

from treebench.datasets import FolderDataset


@pytest.fixture(scope="session")
def data_root():
    """The folder of real scans, which is not part of the repository."""
    root = Path(os.environ.get("TREEBENCH_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not root.is_dir():
        pytest.skip("needs the real scans: set TREEBENCH_DATA to their folder")
    return root


@pytest.fixture(autouse=True)
def _own_tracking_store(monkeypatch):
    """No test may log to the store of whoever runs it."""
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")


@pytest.fixture
def labelled_folder(tmp_path):
    """Four toy trees as `x y z label`, sorted by class: a pole of 100 wood points (1) under 300 leaf points (2)."""
    folder = tmp_path / "trees"
    folder.mkdir()
    for seed, name in enumerate(["ash_2020", "ash_2021", "elm_2020", "oak_2020"]):
        random = np.random.default_rng(seed)
        pole = np.column_stack([random.normal(0, 0.002, (100, 2)), np.linspace(0, 2, 100), np.full(100, 1)])
        crown = np.column_stack([random.uniform(-1, 1, (300, 3)) + np.array([0, 0, 4]), np.full(300, 2)])
        np.savetxt(folder / f"{name}.txt", np.vstack([pole, crown]), fmt="%.4f")
    return folder


@pytest.fixture
def toy_trees(labelled_folder):
    return FolderDataset(
        root=labelled_folder, label_column=4, labels={"wood": 1, "leaf": 2}, group_pattern="^[a-z]+"
    )
