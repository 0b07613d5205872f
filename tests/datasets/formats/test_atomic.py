from pathlib import Path

import pytest

from treebench.datasets import InputError
from treebench.datasets.formats import atomic


@pytest.fixture
def locked_for(monkeypatch):
    """Only Windows locks open files, so its refusals are played here."""

    def lock(attempts):
        refusals, replace = iter(range(attempts)), Path.replace

        def refusing(source, target):
            if next(refusals, None) is not None:
                raise PermissionError(13, "Access is denied")
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", refusing)
        monkeypatch.setattr(atomic, "_WAITS_S", (0, 0, 0))

    return lock


def test_a_short_lock_is_waited_out_and_a_long_one_loses_nothing(tmp_path, locked_for):
    locked_for(2)
    atomic.write_text(tmp_path / "a.csv", "old")
    locked_for(99)
    with pytest.raises(InputError, match="Close it"):
        atomic.write_text(tmp_path / "a.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
