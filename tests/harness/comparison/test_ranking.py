import numpy as np
import pytest
from scipy import stats

from treebench.datasets import ConfigError
from treebench.harness import leaderboard
from treebench.harness.cli.tables import print_runs
from treebench.harness.results.comparison.directions import direction_of
from treebench.harness.results.comparison.resampling import holm


def pooled_f1(found, axis=-1):
    return 2 * found.sum(axis) / (found.sum(axis) + 20 * found.shape[axis])


def mean_f1(found, axis=-1):
    return (2 * found / (found + 20)).mean(axis)


FIGURES = pytest.mark.parametrize(("metric", "figure"), [("pooled_f1", pooled_f1), ("f1", mean_f1)])


@FIGURES
@pytest.mark.parametrize(("count", "tolerance"), [(9, 1e-12), (14, 0.035)])
def test_p_values_agree_with_scipy(stored_run, metric, figure, count, tolerance):
    one, other = np.random.default_rng(3).integers(0, 20, (2, count))
    expected = stats.permutation_test(
        (one, other), lambda a, b, axis: figure(a, axis) - figure(b, axis), permutation_type="samples"
    )
    board = leaderboard([stored_run("a", one), stored_run("b", other)], metric=metric)
    assert board["p_vs_first"][1] == pytest.approx(expected.pvalue, abs=tolerance)


@FIGURES
def test_intervals_agree_with_scipy_and_keep_failed_samples(stored_run, metric, figure):
    found = np.array([0, 0, *np.random.default_rng(0).integers(5, 20, 28)])
    expected = stats.bootstrap((found,), figure, method="percentile").confidence_interval
    runs = [stored_run("a", found)]
    board = leaderboard(runs, metric=metric)
    assert board.loc[0, ["ci_low", "ci_high"]].tolist() == pytest.approx(expected, abs=0.015)
    assert board.equals(leaderboard(runs, metric=metric))


def test_with_few_groups_an_interval_is_about_as_wide_as_students(stored_run):
    found = np.array([8, 10, 11, 12, 12, 13, 14, 16])
    expected = stats.ttest_1samp(2 * found / (found + 20), 0).confidence_interval()
    low, high = leaderboard([stored_run("a", found)], metric="f1").loc[0, ["ci_low", "ci_high"]]
    assert high - low == pytest.approx(expected.high - expected.low, rel=0.1)


def test_holm_on_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005], 4) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize(("methods", "needed"), [(2, 6), (4, 8), (7, 10)])
def test_a_ranking_is_supported_from_the_stated_number_of_groups(stored_run, methods, needed):
    few, enough = (
        leaderboard([stored_run(f"m{place}", [20 - place] * count) for place in range(methods)])
        for count in (needed - 1, needed)
    )
    assert f"takes {needed} groups" in few.attrs["verdict"]
    assert few["p_vs_first"].min() > 0.05 >= enough["p_vs_first"].max()
    assert enough.attrs["verdict"].startswith("m0 is better than every other")


def test_many_samples_of_few_groups_support_no_ranking(stored_run, capsys):
    runs = [stored_run(name, [found] * 30, groups=list("xyz") * 10) for name, found in (("a", 20), ("b", 5))]
    assert leaderboard(runs)["p_vs_first"][1] == 0.25
    assert leaderboard(runs)["ci_low"].isna().all()
    print_runs([(run, {}) for run in runs])
    assert "No ranking is supported: with 3 groups" in capsys.readouterr().out


def test_ties_go_to_the_smaller_dbh_error(stored_run):
    board = leaderboard([stored_run("rough", [20] * 7, dbh_error_m=0.03), stored_run("fine", [20] * 7)])
    assert board["method"].tolist() == ["fine", "rough"]
    assert board["p_vs_first"][1] == 2 / 2**7


def test_a_metric_chooses_the_order(stored_run):
    runs = [stored_run("many", [20], dbh_error_m=0.03), stored_run("fine", [10]), stored_run("none", [0])]
    assert leaderboard(runs)["method"].tolist() == ["many", "fine", "none"]
    assert leaderboard(runs, metric="pooled_dbh_rmse_m")["method"].tolist() == ["fine", "many", "none"]
    assert leaderboard(runs[::-1], metric="time_s")["method"].tolist() == ["many", "fine", "none"]
    with pytest.raises(ConfigError, match="Cannot rank"):
        leaderboard(runs, metric="stems_per_ha")


def test_directions():
    names = ("pooled_dbh_bias_m", "length_ratio", "chamfer_m", "dbh_r2", "recall_below_5m", "chance_f1")
    assert list(map(direction_of, names)) == ["nearer 0", "nearer 1", "lower", "higher", "higher", None]


def test_the_latest_repeat_counts_and_other_settings_get_their_own_row(stored_run):
    runs = [stored_run("a", [20], k=1), stored_run("a", [5], k=1), stored_run("a", [10], k=2)]
    board = leaderboard(runs[::-1])
    assert board["method"].tolist() == ["a k=2", "a k=1"]
    assert board["pooled_completeness"].tolist() == [0.5, 0.25]
