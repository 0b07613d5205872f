import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

from treebench.datasets import ConfigError, InputError, PointLabels
from treebench.methods.leaf_wood import PointNetwork

SMALL = PointNetwork(epochs=3, width=8, device="cpu")


def test_it_tells_a_pole_from_a_crown_in_a_held_out_group(toy_trees):
    epochs = list(replace(SMALL, epochs=15, width=16, learning_rate=0.01).fit_epochs(toy_trees))
    model = epochs[-1].model
    unseen = next(sample for sample in toy_trees if sample.group not in model.training_groups)
    assert model.details["held_out_groups"] == [unseen.group]
    assert epochs[-1].scores["loss"] < epochs[0].scores["loss"] / 2
    assert epochs[-1].scores["held_out_mean_iou"] > 0.9
    assert (PointNetwork(model=model).predict(unseen.cloud).labels == unseen.reference.labels).mean() > 0.95


def test_the_seed_decides_the_weights_and_the_threads_do_not(toy_trees):
    first, threads = SMALL.fit(toy_trees).model.digest, torch.get_num_threads()
    torch.set_num_threads(threads + 1)
    try:
        assert SMALL.fit(toy_trees).model.digest == first
    finally:
        torch.set_num_threads(threads)
    assert replace(SMALL, seed=1).fit(toy_trees).model.digest != first


def test_the_size_of_a_batch_changes_no_label(toy_trees, monkeypatch):
    method, cloud = replace(SMALL, epochs=10, learning_rate=0.01).fit(toy_trees), toy_trees[0].cloud
    whole = method.predict(cloud).labels
    monkeypatch.setattr("treebench.methods.leaf_wood.network.layers._VOXELS_AT_ONCE", 7)
    assert set(whole) == {0, 1}
    assert np.array_equal(method.predict(cloud).labels, whole)


def test_it_says_what_it_lacks(toy_trees):
    sample = toy_trees[0]
    with pytest.raises(ConfigError, match="treebench train method=point_network"):
        SMALL.predict(sample.cloud)
    with pytest.raises(InputError, match="no point labelled"):
        SMALL.fit([replace(sample, reference=PointLabels(np.full(len(sample.cloud), -1)))])
    with pytest.raises(InputError, match="Train it again"):
        PointNetwork(model=replace(SMALL.fit([sample]).model, arrays={})).predict(sample.cloud)


def test_importing_it_does_not_import_torch():
    code = "import sys, treebench.methods.leaf_wood; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=sys.prefix, check=False).returncode == 0
