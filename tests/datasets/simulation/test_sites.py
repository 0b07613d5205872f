"""The datasets that follow a paper meet what it states, here under coarse scans."""

import numpy as np
import pytest

from treebench.datasets import ConfigError
from treebench.datasets.simulation.sites.li2021 import Li2021Stands
from treebench.datasets.simulation.sites.lu2022 import Lu2022Trees
from treebench.datasets.simulation.sites.luo2019 import Luo2019Plots


def test_luo2019_trees_have_the_papers_sizes_and_their_scanned_height():
    sample = Luo2019Plots(seed=1, side_m=5, stems_per_ha=2000, angular_step_deg=2)[0]
    table = sample.reference.table
    assert len(table) == 5
    assert table["grown_height_m"].mean() == pytest.approx(9.41, abs=2)
    assert table["grown_height_m"].max() > 3 * table["grown_height_m"].min()
    tallest = table.loc[table["height_m"].idxmax()]
    top_z = sample.cloud.xyz[sample.reference.tree_id == tallest["tree_id"], 2].max()
    assert tallest["height_m"] == pytest.approx(top_z - tallest["z"])
    assert tallest["height_m"] < tallest["grown_height_m"]


def test_lu2022_third_tree_has_the_papers_height_and_share_of_wood():
    sample = Lu2022Trees(seed=1, density=0.02)[2]
    assert len(sample.cloud.xyz) == round(0.02 * 301_615)
    assert np.ptp(sample.cloud.xyz[:, 2]) == pytest.approx(36, abs=1)
    assert sample.reference.labels.mean() == pytest.approx(0.181, abs=0.025)


def test_li2021_stands_have_the_papers_density_and_crowns():
    # Crown size belongs to a stand, so one plot's four are too few.
    samples = list(Li2021Stands(seed=1, side_m=20, count=4))
    assert np.mean([len(each.cloud.xyz) for each in samples]) / 20**2 == pytest.approx(24, rel=0.1)
    areas_m2 = np.concatenate([each.reference.table["crown_area_m2"] for each in samples])
    assert np.median(areas_m2) == pytest.approx(9, abs=3)


def test_luo2019_plots_refuse_thick_stems_that_they_would_not_grow():
    with pytest.raises(ConfigError, match="thick_stems"):
        Luo2019Plots(thick_stems=1)
