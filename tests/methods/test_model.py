import json
import zipfile

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from treebench.datasets import ConfigError, InputError
from treebench.harness import load_model
from treebench.methods import Model
from treebench.methods.point_labels import Forest
from treebench.methods.tree_ensemble import forest_arrays, forest_probabilities

FEATURES = np.random.default_rng(0).normal(size=(600, 4))


@pytest.fixture(scope="module")
def forest():
    states = np.where(FEATURES[:300, 0] * FEATURES[:300, 1] > 0, 2, 0)  # class 1 never occurs
    return RandomForestClassifier(10, min_samples_leaf=3, class_weight="balanced", random_state=0).fit(
        FEATURES[:300], states
    )


@pytest.fixture
def saved(forest, tmp_path):
    model = Model(
        kind="test", features=tuple("abcd"), training_groups=("plot 1",), arrays=forest_arrays(forest, 3)
    )
    model.save(tmp_path / "model.npz")
    return tmp_path / "model.npz"


def test_a_stored_forest_votes_as_scikit_learn_does(forest, saved):
    model = load_model(saved.parent)
    assert (model.features, model.training_groups) == (tuple("abcd"), ("plot 1",))
    shares = forest_probabilities(model.arrays, FEATURES)
    np.testing.assert_allclose(shares[:, [0, 2]], forest.predict_proba(FEATURES), atol=1e-6)
    assert not shares[:, 1].any()


def test_an_array_of_objects_is_refused_unread(saved):
    with zipfile.ZipFile(saved, "a") as archive, archive.open("extra.npy", "w") as member:
        np.save(member, np.array([{}], dtype=object))
    with pytest.raises(InputError, match="Object arrays cannot be loaded"):
        load_model(saved)


def test_newer_cut_and_foreign_models_are_refused(saved, tmp_path):
    with pytest.raises(ConfigError, match="kind 'test'"):
        Forest(model=load_model(saved))
    saved.write_bytes(saved.read_bytes()[:500])
    with pytest.raises(InputError, match="Cannot open the model"):
        load_model(saved)
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("header.json", json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="Upgrade"):
        load_model(saved)


@pytest.mark.parametrize(("name", "value"), [("left", 0), ("right", 10**6), ("feature", 4), ("roots", -3)])
def test_damaged_trees_never_reach_the_kernel(forest, name, value):
    arrays = forest_arrays(forest, 3)
    arrays[name][0] = value
    with pytest.raises(InputError, match="damaged"):
        forest_probabilities(arrays, FEATURES)
