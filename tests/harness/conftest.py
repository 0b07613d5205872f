import pytest

from treebench.harness.cli import main

OWN_METHODS = """
from dataclasses import dataclass

from treebench.datasets import PointLabels
from treebench.methods import Method


@dataclass(frozen=True, kw_only=True)
class Below(Method):
    height_m: float = 2.5

    def predict(self, cloud):
        if len(cloud) == 1:
            raise RuntimeError("too lonely")
        return PointLabels(cloud.xyz[:, 2] < self.height_m)
"""


@pytest.fixture
def own_package(tmp_path, monkeypatch):
    """Puts `own_methods.Below`, which is perfect on the toy trees, on the path."""
    folder = tmp_path / "site"
    folder.mkdir()
    (folder / "own_methods.py").write_text(OWN_METHODS)
    monkeypatch.syspath_prepend(folder)


@pytest.fixture
def treebench(tmp_path, monkeypatch, capsys, own_package):
    """Runs the command in a scratch folder; gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = main([str(word) for word in words])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return command
