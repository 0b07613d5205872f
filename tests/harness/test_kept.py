import pandas as pd
import pytest

from treebench.datasets import FolderDataset, PointCloud, PointLabels, Sample, write_cloud
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness import run, score

QUICK = {"baselines": False, "pictures": 0, "executor": "serial", "tracking": {"enabled": False}}


class WestOnly:
    """Finds the tree at x = 0 of each plot, and fails on a plot of three."""

    def predict(self, cloud):
        x = cloud.xyz[:, 0] - cloud.xyz[:, 0].min()
        assert x.max() < 15
        return trees_from_points(cloud.xyz, cloud.xyz[:, 2], (x < 5).astype(int))


class Low:
    def predict(self, cloud):
        return PointLabels(cloud.xyz[:, 2] - cloud.xyz[:, 2].min() < 1)


@pytest.fixture
def plots(tmp_path):
    for name, count in (("north/a", 2), ("south/a", 3)):
        rows = [
            (6e5 + 10 * tree + i % 3, 5e6 + i // 3, 5 + i, tree + 1)
            for tree in range(count)
            for i in range(9)
        ]
        table = pd.DataFrame(rows).to_numpy()
        (tmp_path / "plots" / name).parent.mkdir(parents=True)
        cloud = PointCloud.from_coordinates(table[:, :3], fields={"tree_id": table[:, 3].astype(int)})
        write_cloud(tmp_path / "plots" / f"{name}.laz", cloud)
    return FolderDataset(root=tmp_path / "plots", glob="*/*", tree_ids={"column": "tree_id"})


def test_every_reference_tree_is_listed_and_kept_trees_score_the_same(plots, tmp_path):
    (first,) = run(dataset=plots, method=WestOnly(), keep_predictions=True, output=tmp_path, **QUICK)
    matches = pd.read_csv(first.folder / "matches.csv")
    assert matches["sample"].tolist() == ["north/a"] * 2 + ["south/a"] * 3
    assert matches["match_id"].notna().tolist() == [True] + [False] * 4
    (again,) = score(dataset=plots, predictions=first.folder / "predictions", output=tmp_path, **QUICK)
    assert again.summary["pooled_f1"] == first.summary["pooled_f1"] == pytest.approx(1 / 3)


def test_labels_are_kept_only_on_request_and_score_the_same(toy_trees, tmp_path):
    (plain,) = run(dataset=toy_trees, method=Low(), output=tmp_path, **QUICK)
    assert sorted(path.name for path in plain.folder.iterdir()) == ["config.yaml", "run.json", "samples.csv"]
    (first,) = run(dataset=toy_trees, method=Low(), keep_predictions=True, output=tmp_path, **QUICK)
    (again,) = score(dataset=toy_trees, predictions=first.folder / "predictions", output=tmp_path, **QUICK)
    assert again.summary["accuracy"] == first.summary["accuracy"] == 350 / 400


def test_no_name_of_a_sample_writes_outside_the_run(toy_trees, tmp_path):
    sample = Sample(name="../../out", group="a", cloud=toy_trees[0].cloud, reference=toy_trees[0].reference)
    with pytest.warns(UserWarning, match="could not be kept"):
        run(dataset=[sample], task="leaf_wood", method=Low(), keep_predictions=True, output=tmp_path, **QUICK)
    assert not list(tmp_path.rglob("*.laz"))
