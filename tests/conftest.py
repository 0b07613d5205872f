import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_root():
    """The folder of real scans, which is not part of the repository."""
    root = Path(os.environ.get("TREEBENCH_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not root.is_dir():
        pytest.skip("needs the real scans: set TREEBENCH_DATA to their folder")
    return root
