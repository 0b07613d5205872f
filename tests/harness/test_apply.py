import warnings
from dataclasses import replace
from functools import cache

import laspy
import numpy as np
import pandas as pd
import pytest

from treebench.datasets import (
    ConfigError,
    InputError,
    PointCloud,
    PointLabels,
    Sample,
    TreebenchWarning,
    Trees,
    read_cloud,
    write_cloud,
)
from treebench.datasets.samples.listed import SampleList
from treebench.harness import apply, evaluate, load_dataset, load_method, plot, predict, run

pytestmark = pytest.mark.filterwarnings("ignore::treebench.datasets.TreebenchWarning")

SETS = {
    "leaf_wood": ("simulated_trees", {"points": 3000, "stations": 3, "angular_step_deg": 0.1}),
    "stalk_leaf": ("simulated_reeds", {}),
    "crowns": ("simulated_uav", {"side_m": 30, "points_per_m2": 8, "stands": ["boreal"]}),
    "inventory": ("simulated_plots_easy", {"side_m": 7, "stations": 3, "spacing_m": 0.05}),
    "skeleton": ("simulated_skeletons", {"points": 5000, "kinds": ["fir"]}),
}
COLUMN_OF_TASK = {"leaf_wood": "wood", "stalk_leaf": "stalk", "crowns": "tree_id", "inventory": "tree_id"}
TABLES_OF_TASK = {
    "crowns": ["trees"],
    "inventory": ["trees", "stem_curves"],
    "skeleton": ["skeleton", "branches", "volume"],
    "stalk_leaf": ["stalks"],
}
UTM = np.array([654_321.0, 6_543_210.0, 1234.0])
QUIET = {"baselines": False, "pictures": 0, "tracking": {"enabled": False}, "executor": "serial"}
PNG = b"\x89PNG"


@cache
def sample(task):
    name, parameters = SETS[task]
    return load_dataset(name, count=1, **parameters)[0]


class Low:
    def predict(self, cloud):
        return PointLabels(cloud.xyz[:, 2] < 1.5)


def pole():
    return np.column_stack([np.zeros((4, 2)), [3.0, 0, 2, 1]])


@pytest.fixture(scope="module")
def plot_file(tmp_path_factory):
    cloud = sample("crowns").cloud
    path = tmp_path_factory.mktemp("plot") / "plot.laz"
    write_cloud(path, PointCloud.from_coordinates(cloud.xyz + UTM, fields=cloud.fields))
    return path


@pytest.mark.parametrize("task", SETS)
def test_apply_on_an_array_equals_predict_on_the_file(task, tmp_path):
    x, y, z = (sample(task).cloud.xyz + UTM).T
    points, read = 100 * np.column_stack([x, z, -y]), {"units": "cm", "up": "y"}
    np.save(tmp_path / "scan.npy", points)
    predict(task=task, input=tmp_path / "scan.npy", output=tmp_path / "out", read=read, seed=3, pictures=0)
    result = apply(points, task=task, read=read, seed=3)

    if task in COLUMN_OF_TASK:
        assert result.labels.any()
        assert np.array_equal(result.labels, laspy.read(tmp_path / "out/scan.laz")[COLUMN_OF_TASK[task]])
    assert list(result.tables) == TABLES_OF_TASK.get(task, [])
    for key, table in result.tables.items():
        assert len(table)
        pd.testing.assert_frame_equal(table, pd.read_csv(tmp_path / f"out/scan.{key}.csv"), check_dtype=False)
        assert np.abs(table[list("xyz")] - points.mean(axis=0)).max(axis=None) < 5000
    for path in result.save(tmp_path / "saved"):
        assert path.read_bytes() == (tmp_path / "out" / path.name.replace("cloud", "scan")).read_bytes()


def test_every_form_of_input_gives_the_same_trees(plot_file):
    las, expected = laspy.read(plot_file), apply(plot_file, method="watershed")
    columns = {"Classification": np.array(las.classification), "X": las.x, "Y": las.y, "Z": las.z}
    table = pd.DataFrame({name: np.array(values) for name, values in columns.items()})
    on_the_map = PointCloud(las.xyz, fields={"classification": np.array(las.classification)})
    for points in (las, table, table.to_records(index=False), read_cloud(plot_file), on_the_map):
        result = apply(points, method="watershed")
        assert result.notes["ground"] == "class"
        assert np.array_equal(result.tree_id, expected.tree_id)
        pd.testing.assert_frame_equal(result.table, expected.table, rtol=0, atol=1e-5)


def test_a_method_called_directly_uses_the_ground_class_too(plot_file):
    assert load_method("watershed").predict(read_cloud(plot_file)).notes["ground"] == "class"


def test_rows_without_a_coordinate_keep_their_place():
    points = np.insert(pole(), 1, np.nan, axis=0)
    with pytest.warns(TreebenchWarning, match="1 of 5"):
        result = apply(points, task="leaf_wood", method=Low())
    assert result.labels.tolist() == [0, 0, 1, 0, 1]
    assert evaluate(result, [0, 1, 1, 0, 1])["accuracy"] == 1


@pytest.mark.parametrize(
    ("points", "advice"),
    [
        (np.zeros((5, 2)), "row for each point"),
        (np.zeros((3, 50)), "row for each point"),
        (None, "DataFrame"),
        (laspy.LasData(laspy.LasHeader()).points, "header"),
    ],
)
def test_what_is_no_cloud_is_refused(points, advice):
    with pytest.raises(InputError, match=advice):
        apply(points, task="leaf_wood", method=Low())


def test_predict_points_to_apply():
    with pytest.raises(ConfigError, match=r"harness\.apply"):
        predict(input=pole())


def test_saving_replaces_neither_the_input_nor_a_file_that_was_not_named(plot_file, tmp_path):
    result = apply(plot_file, method="watershed")
    with pytest.raises(InputError, match="replace the input"):
        result.save(plot_file.parent, overwrite=True)
    assert tmp_path / "plot.trees.csv" in result.save(tmp_path)
    with pytest.raises(InputError, match="overwrite=True"):
        result.save(tmp_path)
    assert tmp_path / "a.1.laz" in result.save(tmp_path / "a.1.trees.csv")
    with pytest.raises(InputError, match="Cannot save this result as trees"):
        result.save(tmp_path / "trees.xlsx")


def test_map_coordinates_in_single_precision_get_a_warning():
    points = pole() + 0.123
    with pytest.warns(TreebenchWarning, match="steps of 0.5 m"):
        apply((points + UTM).astype(np.float32), task="leaf_wood", method=Low())
    with warnings.catch_warnings(action="error", category=TreebenchWarning):
        for exact in (points + UTM, pole() + UTM, points.astype(np.float32)):
            apply(exact, task="leaf_wood", method=Low())


def test_results_show_themselves():
    result = apply(pole(), task="leaf_wood", method=Low())
    assert repr(result) == "Low: 4 points, 50.0% wood"
    assert result._repr_png_().startswith(PNG)
    assert plot(result, [0, 1, 1, 1])._repr_png_().startswith(PNG)
    assert "<th>accuracy</th><td>0.75</td>" in evaluate(result, [0, 1, 1, 1])._repr_html_()


def test_two_arrays_of_labels_are_scored():
    scores = evaluate([1, 1, 0, 0, 1], np.array([1, 0, 0, 0, -1]), task="leaf_wood")
    assert (scores["accuracy"], scores["wood_iou"], scores.counts["leaf_as_wood"]) == (0.75, 0.5, 1)
    with pytest.raises(InputError, match="prediction 2, the reference 3"):
        evaluate([1, 0], [1, 0, 0], task="leaf_wood")


def test_two_arrays_of_tree_ids_are_scored():
    scores = evaluate([7, 7, 7, 9, 9, 9, 9, 9, -1], [1, 1, 1, 2, 2, 2, 3, 3, 0], task="crowns")
    assert (scores["recall"], scores["precision"]) == (pytest.approx(2 / 3), 1)
    with pytest.raises(InputError, match="positions"):
        evaluate([1, 1], [1, 1], task={"name": "crowns", "matching": "stem_distance"})
    with pytest.raises(InputError, match="positions"):
        evaluate([1, 1], [1, 1], task={"name": "crowns", "ignore_below_m": 1})


def test_tree_ids_get_their_heights_from_the_ground_class():
    points = pd.DataFrame(pole() + UTM, columns=list("xyz")).assign(classification=[5, 2, 5, 5])
    true = pd.DataFrame({"X": [UTM[0]], "Y": [UTM[1]], "height_m": [2.5]})
    assert evaluate([1, 0, 1, 1], true, task="crowns", cloud=points)["height_bias_m"] == pytest.approx(0.5)
    with pytest.raises(InputError, match="table of stems"):
        evaluate([1, 0, 1, 1], true, task="inventory", cloud=points)


def test_trees_of_a_cloud_with_y_up_need_only_x_and_z():
    stems = pd.DataFrame({"x": [0.0], "z": [0.0]})
    scores = evaluate(stems, stems, task="inventory", cloud=pole()[:, [0, 2, 1]], read={"up": "y"})
    assert scores["f1"] == 1


def test_trees_in_another_frame_are_refused_and_not_scored_as_misses(plot_file):
    result = apply(plot_file, method="watershed")
    for reference in (Trees(result.table), result.result.table):
        with pytest.raises(InputError, match="reference lies outside"):
            evaluate(result, reference)


def test_two_tables_of_stems_are_scored():
    true = pd.DataFrame({"x": [0.0, 5.0], "y": [0.0, 1.0], "dbh_m": [0.3, 0.2]})
    found = pd.DataFrame({"x": [0.1, 9.0], "y": [0.0, 9.0], "dbh_m": [0.32, 0.2]})
    scores = evaluate(found, true, task="inventory")
    assert (scores["f1"], scores["dbh_rmse_m"]) == (0.5, pytest.approx(0.02))
    assert np.isnan(scores["stems_per_ha"])
    assert np.isnan(evaluate(found, true, task="crowns")["chance_f1"])


def test_a_reference_is_taken_in_the_coordinates_that_the_user_holds():
    points = sample("crowns").cloud.xyz + UTM
    result = apply(points, method="watershed")
    for reference in (result.table, Trees(result.table), result.tree_id, result):
        assert evaluate(result, reference)["f1"] == 1
    nodes = apply(sample("skeleton").cloud.xyz + UTM, method="voxel_graph")
    assert evaluate(nodes, nodes.table)["f1"] == pytest.approx(1)


def test_evaluate_gives_the_scores_of_run(tmp_path):
    known = sample("crowns")
    (done,) = run(dataset=[known], task="crowns", method="watershed", output=tmp_path, **QUIET)
    result = apply(known.cloud, method="watershed")
    assert evaluate(result, known)["f1"] == evaluate(result, known.reference)["f1"] == done.summary["f1"] > 0
    other = replace(known.cloud, xyz=known.cloud.xyz[::-1])
    with pytest.raises(InputError, match="another cloud"):
        evaluate(result, Sample(name="a", group="a", cloud=other, reference=known.reference))


class RemembersTheStem:
    def fit(self, samples):
        self.table = samples[0].reference.table

    def predict(self, cloud):
        return Trees(self.table)


def test_a_learner_sees_samples_in_map_coordinates_as_it_will_when_it_predicts(tmp_path):
    stem = Trees({"tree_id": [1], "x": [UTM[0]], "y": [UTM[1]]})
    samples = [Sample(name=name, group=name, cloud=PointCloud(pole() + UTM), reference=stem) for name in "ab"]
    (done,) = run(
        dataset=samples, task="crowns", method=RemembersTheStem(), folds=2, output=tmp_path, **QUIET
    )
    assert done.summary["f1"] == 1


def test_the_same_points_as_heights_are_other_samples_to_the_cache():
    labels = PointLabels([0, 1, 0, 1])
    clouds = [PointCloud(pole(), normalized=normalized) for normalized in (False, True)]
    listed = SampleList(Sample(name="a", group="a", cloud=cloud, reference=labels) for cloud in clouds)
    assert listed.sample_digest(0) != listed.sample_digest(1)


def test_a_sample_of_bare_arrays_says_how_to_wrap_them():
    with pytest.raises(InputError, match=r"PointCloud\(xyz\)"):
        Sample(name="a", group="a", cloud=pole(), reference=np.ones(4))


def test_a_scan_that_does_not_suit_the_task_gets_a_warning(plot_file, tmp_path):
    with pytest.warns(TreebenchWarning, match="not seem to suit task=leaf_wood.*suits task=crowns"):
        predict(task="leaf_wood", method="majority", input=plot_file, output=tmp_path, pictures=0)
    with warnings.catch_warnings(action="error", category=TreebenchWarning):
        apply(sample("leaf_wood").cloud, task="leaf_wood", method="majority")
        apply(plot_file, method="watershed")
