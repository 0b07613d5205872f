from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from treebench.datasets import ConfigError
from treebench.harness import suite_matrix
from treebench.harness.results.comparison.cells import matrix_cells
from treebench.harness.results.comparison.matrix import matrix_of


def f1(found):
    return 2 * np.asarray(found) / (np.asarray(found) + 20)


@pytest.fixture
def row(stored_run):
    """One method's runs on the sets s0, s1, ..., with so many of 20 stems found. None is no run."""

    def make(method, found, sites=None, met=(), **more):
        runs = {at: stored_run(method, [each], **more) for at, each in enumerate(found) if each is not None}
        return [
            replace(
                run,
                dataset=f"s{at}",
                dataset_digest=str(at),
                site=(sites or "abcdefgh")[at],
                met_site=at in met,
            )
            for at, run in runs.items()
        ]

    return make


def test_mean_rank_and_worst_case_of_a_worked_example(row):
    table = suite_matrix(row("b", [10, 10, 10]) + row("a", [20, 5, 20]) + row("c", [5, 10, 4]))
    assert table["method"].tolist() == ["a", "b", "c"]
    assert table.loc[0, ["s0", "s1", "s2"]].tolist() == [1, 0.4, 1]
    assert table["mean"].tolist() == pytest.approx([0.8, 2 / 3, 1.4 / 3])
    assert table["mean_rank"].tolist() == pytest.approx([5 / 3, 5.5 / 3, 7.5 / 3])
    assert table["worst"].tolist() == pytest.approx([0.4, 2 / 3, 1 / 3])
    assert "with 3 sites, no difference among 3 methods can reach" in table.attrs["verdict"]


def test_the_test_is_by_site_and_agrees_with_scipy(row):
    one, other = np.random.default_rng(1).integers(1, 20, (2, 8))
    table = suite_matrix(row("a", one, "aabcdefg") + row("b", other, "aabcdefg"))
    gaps = f1(one) - f1(other)
    expected = stats.permutation_test(([gaps[:2].mean(), *gaps[2:]],), np.mean, permutation_type="samples")
    assert table["p_vs_first"][1] == pytest.approx(expected.pvalue)


@pytest.mark.parametrize(
    ("sites", "met", "verdict"),
    [
        ("abcdef", (), "a is better than every other"),
        ("aacdef", (), "No ranking is supported: with 5 sites"),
        ("abcdef", (0,), "No ranking is supported: with 5 sites"),
    ],
)
def test_only_distinct_and_new_sites_count(row, sites, met, verdict):
    table = suite_matrix(row("a", [20] * 6, sites, met) + row("b", [10] * 6, sites))
    assert table.attrs["verdict"].startswith(verdict)


def test_methods_that_share_no_new_site_are_not_ranked(row):
    table = suite_matrix(row("a", [20, 20], met=[0]) + row("b", [10, 10], met=[1]))
    assert table.attrs["verdict"].startswith("No ranking is supported: no site is new to all 2 methods")


def test_the_mean_of_sites_is_shown_where_it_is_not_that_of_the_sets(row):
    cells = matrix_cells(matrix_of(row("a", [20, 20, 0], "xxy") + row("b", [5, 5, 20], "xxy")))
    assert (cells["mean"], cells["mean of sites"]) == (["0.667", "0.600"], ["0.500", "0.700"])


def test_a_matrix_says_if_it_joins_runs_of_different_code(row):
    first, later = row("a", [20, 20]), [replace(r, versions={"source_digest": "2"}) for r in row("b", [5, 5])]
    assert "different versions" not in " ".join(matrix_of(first).notes)
    assert "different versions" in matrix_of(first + later).notes[-1]


@pytest.mark.parametrize("absence", [0, None])
def test_failing_or_missing_the_hard_set_is_no_gain(row, absence):
    runs = row("shirks", [20, absence], dbh_error_m=0.01) + row("tries", [20, 1], dbh_error_m=0.02)
    for metric in (None, "pooled_dbh_rmse_m", "pooled_correctness"):
        table = suite_matrix(runs, metric=metric)
        assert table["method"].tolist() == ["tries", "shirks"]
    assert suite_matrix(runs).loc[1, ["mean", "worst", "mean_rank"]].tolist() == [0.5, 0, 1.75]


def test_runs_that_make_no_matrix_are_refused(row):
    runs = row("a", [20, 10])
    with pytest.raises(ConfigError, match="same files"):
        suite_matrix([*runs, replace(runs[0], dataset_digest="other")])
    with pytest.raises(ConfigError, match="Cannot rank a suite"):
        suite_matrix(runs, metric="pooled_dbh_bias_m")


def test_the_verdict_says_where_tuning_did_harm_or_was_left_out(row):
    def tuned(method, found):
        return [
            replace(run, method=f"{method} tuned", config=run.config | {"trials": 9})
            for run in row(method, found)
        ]

    runs = (
        row("a", [5, 5]) + tuned("a", [10, 10]) + row("b", [20, 20]) + tuned("b", [8, 8]) + row("c", [1, 1])
    )
    table = suite_matrix(runs)
    assert table["method"].tolist() == ["a tuned", "a", "b tuned", "b", "c"]
    assert table["mean_rank"].dropna().tolist() == [1, 2, 3]
    assert table.attrs["verdict"].endswith("Worse than untuned: b tuned. Left untuned: c.")
