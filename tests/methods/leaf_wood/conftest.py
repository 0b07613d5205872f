import numpy as np
import pytest


@pytest.fixture(scope="session")
def lollipop():
    """Coordinates and wood labels of a 4 m upright stem under a ball of scattered leaves."""
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, 6000)
    stem = np.column_stack([0.08 * np.cos(angle), 0.08 * np.sin(angle), rng.uniform(0, 4, 6000)])
    leaves = rng.normal(size=(4000, 3))
    leaves *= rng.uniform(size=(4000, 1)) ** (1 / 3) / np.linalg.norm(leaves, axis=1, keepdims=True)
    leaves[:, 2] += 5
    return np.concatenate([stem, leaves]), np.arange(10_000) < 6000
