import numpy as np
import pytest

from treebench.datasets import FolderDataset, InputError, PointCloud, TreebenchWarning, write_cloud
from treebench.datasets.other_tools.result_format import ResultFormat
from treebench.harness.commands.score import StoredResults

XYZ = np.column_stack([np.arange(9.0), np.arange(9) % 2, np.arange(9) % 3 + 1])
TRUE, FOUND, OTHER = np.array([[1, 1, 1, 2, 2, 2, 3, 3, 0], [5, 5, 5, 5, 5, 5, 6, 6, 0], [1] * 4 + [2] * 5])
TREE_IDS = {"tree_ids": {"column": "treeID"}}
WOOD = {"label_column": "Wood", "labels": {"wood": 1, "leaf": 0}}
STEMS = "x,y,dbh_m,height\n1,0,0.3,3\n4,1,0.2,2\n"
NODES = "id,parent,x,y,z\n0,-1,0,0,1\n1,0,2,0,3\n"

pytestmark = pytest.mark.filterwarnings("error::treebench.datasets.TreebenchWarning")


@pytest.fixture
def read_back(tmp_path):
    """The result that `score` takes from a prediction: a cloud's fields, or a file's ending and text."""

    def read(task, settings, given, written, *, table=None, kept=slice(None), **layout):
        for folder, fields in (("plots", given), ("out", written)):
            (tmp_path / folder).mkdir(exist_ok=True)
            if isinstance(fields, dict):
                rows = np.arange(len(XYZ))[kept if folder == "out" else slice(None)]
                write_cloud(tmp_path / folder / "a.laz", PointCloud(XYZ, fields=fields).select_points(rows))
        if table:
            (tmp_path / "out/a.trees.csv").write_text(table)
        if isinstance(written, tuple):
            (tmp_path / f"out/a{written[0]}").write_text(written[1])
        (tmp_path / "stems.csv").write_text(STEMS)
        (tmp_path / "nodes.csv").write_text(NODES)
        dataset = FolderDataset(root=tmp_path, glob="plots/*.laz", **settings)
        stored = StoredResults(
            label="tool",
            predictions=tmp_path / "out",
            task=task,
            format=ResultFormat(**layout),
            dataset=dataset,
        )
        return stored.stored_result(dataset[0])

    return read


@pytest.mark.parametrize(("theirs", "ours"), [("treeID", "tree_id"), ("tree_id", "treeID")])
def test_the_field_that_holds_the_reference_is_passed_over(read_back, theirs, ours):
    settings = {"tree_ids": {"column": theirs}}
    result = read_back("crowns", settings, {theirs: TRUE}, {theirs: TRUE, ours: FOUND})
    assert result.tree_id.tolist() == FOUND.tolist()


def test_a_field_of_the_input_is_passed_over(read_back):
    given = {"truth": TRUE, "treeID": OTHER}
    result = read_back("crowns", {"tree_ids": {"column": "truth"}}, given, {**given, "tree_id": FOUND})
    assert result.tree_id.tolist() == FOUND.tolist()


def test_between_two_new_fields_the_user_chooses(read_back):
    files = ({"treeID": TRUE}, {"treeID": OTHER, "tree_id": FOUND})
    with pytest.raises(InputError, match=r"treeID and tree_id.*format\.column"):
        read_back("crowns", TREE_IDS, *files)
    assert read_back("crowns", TREE_IDS, *files, column="treeID").tree_id.tolist() == OTHER.tolist()


def test_labels_are_not_guessed_either(read_back):
    result = read_back("leaf_wood", WOOD, {"Wood": TRUE == 1}, {"wood": TRUE == 1, "wood_2": FOUND == 5})
    assert np.array_equal(result.labels, FOUND == 5)


@pytest.mark.parametrize(
    ("task", "settings", "given", "written"),
    [
        ("crowns", TREE_IDS, {"treeID": TRUE}, {"treeID": TRUE, "instance": FOUND}),
        ("crowns", TREE_IDS, {"treeID": TRUE}, {"tree_id": TRUE * 7}),
        ("leaf_wood", WOOD, {"Wood": TRUE == 1}, {"Wood": TRUE == 1}),
        ("inventory", {"stems": {"file": "stems.csv"}}, {}, (".trees.csv", STEMS)),
        ("skeleton", {"skeletons": {"file": "nodes.csv"}}, {}, (".csv", NODES)),
    ],
)
def test_a_prediction_that_equals_its_reference_is_flagged(read_back, task, settings, given, written):
    with pytest.warns(TreebenchWarning, match="equals its reference"):
        assert read_back(task, settings, given, written).notes["equals_reference"] == 1


def test_the_reference_is_noticed_where_the_tool_dropped_points(read_back):
    with pytest.warns(TreebenchWarning, match="equals its reference"):
        read_back("crowns", TREE_IDS, {"treeID": TRUE}, {"treeID": TRUE}, kept=slice(1, None))


def test_an_earlier_result_in_the_input_is_not_read_unremarked(read_back):
    settings, given = {"tree_ids": {"column": "truth"}}, {"truth": TRUE, "treeID": OTHER}
    assert read_back("crowns", settings, given, given).tree_id.tolist() == OTHER.tolist()
    with pytest.warns(TreebenchWarning, match="result is in instance, name it"):
        read_back("crowns", settings, given, {**given, "instance": FOUND})


def test_a_table_is_not_joined_to_the_ids_of_another_result(read_back):
    files = ({"treeID": TRUE}, {"tree_id": 3 - OTHER, "segment": OTHER})
    table = "tree_id,x,y,height,dbh_m\n1,7,1,30,0.3\n2,1,0,20,0.2\n"
    assert read_back("crowns", TREE_IDS, *files, table=table).table["height_m"].tolist() == [30, 20]
    with pytest.warns(TreebenchWarning, match="Only the cloud is read"):
        trees = read_back("crowns", TREE_IDS, *files, column="segment")
    assert trees.tree_id.tolist() == OTHER.tolist()
    assert trees.table["height_m"].isna().all()
    with pytest.raises(InputError, match="different results"):
        read_back("inventory", TREE_IDS, *files, column="segment")
