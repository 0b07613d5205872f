import numpy as np
import pytest

from treebench.datasets import FolderDataset

PROBES = """
import os
import time
from dataclasses import dataclass, field, replace

from treebench.datasets import PointLabels
from treebench.methods import Method


@dataclass(frozen=True, kw_only=True)
class Cut(Method):
    height_m: float = 1.0
    idle: float = 0.5
    fails_above_m: float = 100.0

    def predict(self, cloud):
        if diary := os.environ.get("DIARY"):
            with open(diary, "a+") as file:
                file.write("x")
                while file.tell() == int(os.environ["STALL_AT"]):
                    file.flush()
                    time.sleep(1)
        if self.height_m > self.fails_above_m and len(cloud) == 200:
            raise RuntimeError("too hard")
        return PointLabels(cloud.xyz[:, 2] - cloud.xyz[:, 2].min() < self.height_m)


@dataclass(frozen=True, kw_only=True)
class Learner(Method):
    height_m: float = 1.0
    sizes: tuple = field(default=(), repr=False)

    def fit(self, samples):
        return replace(self, sizes=tuple(len(each.cloud) for each in samples))

    def predict(self, cloud):
        assert self.sizes and len(cloud) not in self.sizes
        with open(os.environ["FITS"], "a") as file:
            print(len(cloud), *self.sizes, file=file)
        return PointLabels(cloud.xyz[:, 2] < self.height_m)
"""


@pytest.fixture
def poles(tmp_path, monkeypatch):
    """Makes 10 m poles of 200, 201, ... points, each of wood up to its own height."""
    (tmp_path / "probes.py").write_text(PROBES)
    monkeypatch.syspath_prepend(tmp_path)

    def make(*wood_m):
        folder = tmp_path / f"poles{len(list(tmp_path.glob('poles*')))}"
        folder.mkdir()
        for number, top_m in enumerate(wood_m):
            z = np.linspace(0, 10, 200 + number)
            np.savetxt(
                folder / f"p{number}.txt", np.column_stack([0 * z, 0 * z, z, 1 + (z >= top_m)]), "%.4f"
            )
        return FolderDataset(root=folder, label_column=4, labels={"wood": 1, "leaf": 2})

    return make


@pytest.fixture
def quick(tmp_path):
    return {
        "task": "leaf_wood",
        "output": tmp_path / "out",
        "executor": "serial",
        "tracking": {"enabled": False},
    }
