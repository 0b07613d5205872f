from dataclasses import replace

import pytest

from treebench.datasets import ConfigError
from treebench.harness import leaderboard, load_dataset, report
from treebench.harness.config.building import build_dataset, build_method
from treebench.harness.config.catalog import shipped_config, shipped_configs
from treebench.harness.config.sites import set_names, site_of
from treebench.harness.results.exposure import Exposure, exposure_of
from treebench.methods.crowns import AdaptiveCrowns


def test_a_lead_on_development_plots_wins_no_verdict(stored_run, tmp_path):
    def board(**declared):
        shaped = stored_run("shaped", [20] * 8 + [8] * 6, **declared)
        return leaderboard([shaped, stored_run("plain", [5] * 8 + [10] * 6)])

    assert board().attrs["verdict"].startswith("shaped is better than every other")
    honest = board(developed_on={"plots": ["plot[0-7]"]})
    assert honest.attrs["verdict"].startswith("plain is better than every other")
    assert "leaves out 8 of the 14 groups" in honest.attrs["verdict"]
    assert honest["seen_in_development"].tolist() == [8, 0]
    assert honest["unseen_score"].tolist() == pytest.approx([16 / 28, 20 / 30])
    assert honest["p_vs_first"][1] == 2 / 2**6
    report(output=tmp_path)
    for suffix in ("md", "tex"):
        assert (
            "shaped (developed on scored data)" in next(tmp_path.glob(f"leaderboards/*.{suffix}")).read_text()
        )


@pytest.mark.parametrize("seen", [{"fitted": True}, {"developed_on": {"plots": "all"}}])
def test_a_method_that_saw_every_group_is_not_judged_but_the_others_are(stored_run, seen):
    runs = [stored_run("seer", [20] * 6, **seen), stored_run("b", [10] * 6), stored_run("c", [5] * 6)]
    verdict = leaderboard(runs).attrs["verdict"]
    assert verdict.startswith("b is better than the other methods that are judged")
    assert "on every group: seer." in verdict
    assert leaderboard(runs[:2]).attrs["verdict"].startswith("No ranking is supported")


def test_a_run_from_before_declarations_gets_that_of_its_method(stored_run):
    splits = shipped_config("dataset", "marsh")["splits"]
    plots = splits["development"] + splits["test"]

    def on_marsh(name, found):
        run = stored_run(name, [found] * 12, names=plots, _target_=shipped_config("method", name)["_target_"])
        return replace(run, config=run.config | {"dataset": {"name": "marsh"}}, is_baseline=found < 20)

    board = leaderboard([on_marsh("adaptive_crowns", 20), on_marsh("watershed", 9), on_marsh("li2012", 5)])
    assert board["seen_in_development"].tolist() == [6, 0, 0]
    assert board.attrs["verdict"].startswith("No ranking is supported: with 6 groups")
    assert "The baselines are untuned" in board.attrs["verdict"]


class Heir(AdaptiveCrowns):
    developed_on = ("my_plots",)


@pytest.mark.parametrize(
    "method",
    [
        AdaptiveCrowns(),
        Heir(),
        "treebench.methods.crowns.AdaptiveCrowns",
        {"name": "adaptive_crowns", "developed_on": None},
    ],
)
def test_no_way_of_naming_a_method_or_a_set_hides_the_declaration(method, tmp_path):
    exposure = exposure_of(build_method(method, "crowns", seed=0, device="auto"), refitted=False)
    marsh = load_dataset("marsh", data_root=tmp_path)
    named, unnamed = (build_dataset(choice, tmp_path).config for choice in ("marsh", marsh))
    for config in (named, unnamed, {"name": "derived from folder", "source": unnamed}):
        assert exposure.covers(set_names(config), ["1_Easy/Patch_1", "1_Easy/Patch_10"]) == [True, False]
        assert site_of(config) == "marsh"
    assert exposure.covers(["my_plots"], ["Patch_1"]) == [isinstance(method, Heir)]


def test_a_declaration_of_the_wrong_form_is_explained():
    with pytest.raises(ConfigError, match="each dataset's groups"):
        Exposure.of({"marsh": {"groups": ["a"]}})


def test_shipped_declarations_name_shipped_sets_and_no_test_group():
    datasets = shipped_configs("dataset")
    for method in shipped_configs("method").values():
        exposure = Exposure.of(method.get("developed_on"))
        for name, groups in exposure.groups_of_set.items():
            splits = datasets[name].get("splits", {})
            if "development" in splits and "*" not in groups:
                assert all(exposure.covers([name], splits["development"]))
                assert not any(exposure.covers([name], splits["test"]))
