"""Most of a small job's time would go into libraries that it does not use."""

import importlib
import pickle
import subprocess
import sys

import numpy as np
import pytest

NEVER_NEEDED = {
    "distributed",
    "mlflow",
    "optuna",
    "pandas",
    "plotly",
    "rasterio",
    "shapely",
    "skimage",
    "sklearn",
}
NEVER_NEEDED |= {
    "sqlalchemy",
    "torch",
    "trimesh",
    "treebench.datasets.simulation",
    "treebench.methods.crowns",
}


def modules_after(code, folder):
    listing = "; import sys; print('MODULES', *sys.modules)"
    done = subprocess.run([sys.executable, "-c", code + listing], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.partition("MODULES")[2].split())


def test_the_skeleton_of_one_tree_loads_only_what_it_needs(treebench, tmp_path):
    turn, height_m = np.random.default_rng(0).uniform(0, [2 * np.pi, 3], (3000, 2)).T
    np.save(tmp_path / "pole.npy", np.column_stack([0.05 * np.cos(turn), 0.05 * np.sin(turn), height_m]))
    words = ["predict", "task=skeleton", "input=pole.npy", "pictures=0"]
    assert treebench(*words, "output=first")[0] == 0  # which compiles, if need be
    loaded = modules_after(
        f"from treebench.harness.cli import main; main({[*words, 'output=out']})", tmp_path
    )
    assert (tmp_path / "out" / "pole.skeleton.csv").exists()
    of_the_compiler = "numba.np.linalg"
    assert loaded & {*NEVER_NEEDED, "laspy", "matplotlib", "pyproj", "scipy.stats", of_the_compiler} == set()


def test_importing_the_packages_loads_no_library(tmp_path):
    code = "import treebench.datasets, treebench.harness.cli"
    assert modules_after(code, tmp_path) & {"hydra", "numba", "numpy", "pydantic", "scipy"} == set()


@pytest.mark.parametrize("name", ["datasets", "harness", "methods.geometry", "methods.skeleton"])
def test_names_that_are_imported_on_use_behave_like_any_other(name):
    package = importlib.import_module(f"treebench.{name}")
    assert set(package.__all__) <= set(dir(package))
    for value in (getattr(package, each) for each in package.__all__):
        assert pickle.loads(pickle.dumps(value)) == value
    with pytest.raises(AttributeError, match="no attribute 'Oak'"):
        package.Oak  # noqa: B018
