from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import ConfigError, InputError, PointCloud, Sample
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.methods.crowns import Li2021, Li2021Context, MeanShift
from treebench.methods.crowns.li2021.labelling import states_by_points
from treebench.methods.crowns.li2021.refining import merge_score
from treebench.methods.crowns.li2021.stand import Segment


def orchard(centres, radius_m=2.0):
    """Equal cones, 10 m high."""
    rng = np.random.default_rng(0)
    count = int(100 * radius_m**2)
    reach, angle = np.sqrt(rng.random(count)), rng.uniform(0, 2 * np.pi, count)
    cone = np.column_stack(
        [radius_m * reach * np.cos(angle), radius_m * reach * np.sin(angle), 10 - 3 * reach]
    )
    xyz = np.concatenate([cone + np.array([x, y, 0]) for x, y in centres])
    reference = trees_from_points(xyz, xyz[:, 2], np.repeat(np.arange(len(centres)) + 1, count))
    return Sample(name="plot", group="plot", cloud=PointCloud(xyz, normalized=True), reference=reference)


def judging_by_area(smallest_m2, largest_m2, **parameters):
    """A method whose forest has learned that correct crowns lie between two areas."""
    areas = np.linspace(0, 2 * largest_m2, 300)
    states = np.select([areas < smallest_m2, areas > largest_m2], ["over", "under"], "correct")
    table = pd.DataFrame(0.0, range(300), Li2021.segment_features).assign(
        hull_area_m2=areas, state=states, group="a"
    )
    return Li2021(**parameters).fit_segments(table)


@pytest.mark.parametrize("method", [MeanShift(), Li2021(), Li2021Context(), Li2021(device="torch:cpu")])
def test_free_standing_trees_are_found_whole(method):
    sample = orchard([(0, 0), (9, 0), (18, 3)])
    np.testing.assert_array_equal(method.predict(sample.cloud).tree_id, sample.reference.tree_id)


@pytest.mark.parametrize(("parts", "count"), [("merge", 1), ("split", 2), ("both", 2)])
def test_splitting_parts_two_crowns_that_a_wide_kernel_joins(parts, count):
    method = judging_by_area(5, 18, bandwidth_m=5, parts=parts, vertical_step_m=0)
    assert len(method.predict(orchard([(0, 0), (4, 0)]).cloud).table) == count


@pytest.mark.parametrize(("parts", "count"), [("split", 2), ("merge", 1), ("both", 1)])
def test_merging_joins_the_two_tops_of_one_crown(parts, count):
    method = judging_by_area(18, 40, bandwidth_m=1.5, parts=parts)
    assert len(method.predict(orchard([(0, 0), (4, 0)]).cloud).table) == count


def test_the_merge_score_meets_both_calibrations_of_the_paper():
    middle_overlap = (0.14 + 4 * 0.5 / (np.pi * 3)) / 2
    assert merge_score(False, 3, 3, 0, 0.5) == pytest.approx(0.5, abs=0.005)
    assert merge_score(False, 99, 3, middle_overlap, 0.5) == pytest.approx(0.5, abs=0.005)
    assert merge_score(True, 99, 3, 0, 0.5) == 1


def test_point_order_decides_no_tie():
    cloud = orchard([(0, 0), (3, 0), (3, 3)]).cloud
    cloud = replace(cloud, xyz=cloud.xyz.round(1))
    order = np.random.default_rng(1).permutation(len(cloud))
    expected = Li2021().predict(cloud).tree_id[order]
    np.testing.assert_array_equal(Li2021().predict(cloud.select_points(order)).tree_id, expected)


def test_over_255_trees_keep_distinct_ids():
    trees = Li2021().predict(orchard(8 * np.array(list(np.ndindex(17, 16))), radius_m=1).cloud)
    assert len(np.unique(trees.tree_id)) == len(trees.table) == 272


@pytest.mark.parametrize("method", [MeanShift(), Li2021(), Li2021Context()])
@pytest.mark.parametrize(("count", "z"), [(0, 0), (50, 0), (1, 5), (50, 5)])
def test_bare_ground_and_piles_of_points_give_no_tree(method, count, z):
    """A pile counts as one point, which the noise filter drops."""
    assert len(method.predict(PointCloud(np.full((count, 3), float(z)), normalized=True)).table) == 0


@pytest.mark.parametrize(
    ("rows", "state"),
    [
        (range(10), "correct"),
        (range(5), "over"),
        (range(20), "under"),
        (range(3, 15), "under"),
        (range(4, 13), "over"),
        (range(12), "correct"),
        ([*range(10), *range(20, 40)], "correct"),
        (range(18, 30), ""),
    ],
)
def test_the_overlap_rule(rows, state):
    tree_id = np.repeat([1, 2, -1], [10, 10, 20])
    segment = Segment(np.array(rows), np.zeros(3), 0, np.zeros(9), 1.0)
    assert states_by_points([segment], tree_id) == [state]


def test_a_piece_joins_only_within_the_merge_reach():
    method = judging_by_area(18, 40, bandwidth_m=1.5, merge_reach_m=3)
    assert len(method.predict(orchard([(0, 0), (4, 0)]).cloud).table) == 2


@pytest.mark.parametrize(("rule", "state"), [("scorer", "correct"), ("holding", "under")])
def test_a_crown_that_hides_a_small_tree_is_correct_only_to_the_scorer(rule, state):
    sample = orchard([(0, 0)])
    xyz = sample.cloud.xyz
    reference = trees_from_points(xyz, xyz[:, 2], 1 + (xyz[:, 0] > 1.5))
    table = Li2021(label_rule=rule).harvest_segments(replace(sample, reference=reference))
    assert set(table["state"]) == {state}


def test_the_surroundings_tell_a_pair_of_crowns_from_one():
    table = Li2021Context(bandwidth_m=5, bandwidth_step_m=3.5).harvest_segments(orchard([(0, 0), (4, 0)]))
    pair, single = (table[table["bandwidth_m"] == bandwidth_m].iloc[0] for bandwidth_m in (5, 1.5))
    assert len(Li2021Context.segment_features) == 25
    assert (pair["fine_peaks"], single["fine_peaks"], pair["rim_contact"]) == (2, 1, 0)
    assert 0.05 < single["rim_contact"] < 0.4
    assert pair["top_height_m"] == pytest.approx(10, abs=0.2)


@pytest.mark.parametrize("rule", ["scorer", "holding"])
@pytest.mark.parametrize("dropped", [(), ("tree_id",), ("tree_id", "outlines")])
def test_every_kind_of_reference_labels_the_harvest(dropped, rule):
    sample = orchard([(0, 0), (4, 0), (30, 0)])
    surveyed = np.array([[-9, -9], [20, -9], [20, 9], [-9, 9]], float)
    reference = replace(sample.reference, surveyed_area=surveyed, **dict.fromkeys(dropped))
    method = Li2021(bandwidth_m=5, bandwidth_step_m=3.5, label_rule=rule)
    table = method.harvest_segments(replace(sample, reference=reference))
    assert list(table) == [*Li2021.segment_features, "bandwidth_m", "group", "state"]
    states = table.groupby("bandwidth_m")["state"].apply(sorted).to_dict()
    # The scorer lets the pair match one of its trees, unless it compares their points.
    pair = "correct" if rule == "scorer" and dropped else "under"
    assert states == {5: ["", pair], 1.5: ["", "correct", "correct"]}


def test_fitting_is_repeatable_and_remembers_its_plots():
    method, samples = Li2021(bandwidth_m=5, bandwidth_step_m=3.5), [orchard([(0, 0), (4, 0)])]
    assert method.fit(samples).model.digest == method.fit(samples).model.digest
    assert method.fit(samples).training_groups == ("plot",)
    assert len(method.training_groups) > 100


def test_bad_input_is_explained():
    table = pd.DataFrame(1.0, range(2), Li2021.segment_features).assign(state=["over", "correct"])
    for bad, words in [
        (table.drop(columns="hull_area_m2"), "hull_area_m2"),
        (table.assign(occupied_share=np.nan), "occupied_share"),
        (table.assign(state="fine"), "fine"),
        (table.assign(state="over"), "two states"),
    ]:
        with pytest.raises(InputError, match=words):
            Li2021().fit_segments(bad)
    with pytest.raises(ConfigError, match="vertical_step_m"):
        Li2021(vertical_step_m=9)
    with pytest.raises(ConfigError, match="treebench train"):
        Li2021(model=replace(Li2021()._fitted_model(), kind="other"))
