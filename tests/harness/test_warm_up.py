import numpy as np

from treebench.datasets import PointCloud, PointLabels, Sample
from treebench.harness import run


def sizes_shown(tmp_path, **members):
    """The number of points in each call of a new class, over two samples."""
    sizes = []

    def predict(self, cloud):
        sizes.append(len(cloud))
        if len(cloud) < 5000:
            raise ValueError("too few")
        return PointLabels(np.zeros(len(cloud)))

    cloud = PointCloud(np.random.default_rng(0).random((5000, 3)))
    samples = [
        Sample(name=name, group=name, cloud=cloud, reference=PointLabels(np.zeros(5000))) for name in "ab"
    ]
    (done,) = run(
        dataset=samples,
        task="leaf_wood",
        method=type("Own", (), {"predict": predict, **members})(),
        output=tmp_path,
        baselines=False,
        pictures=0,
        executor="serial",
        cache={"enabled": False},
        tracking={"enabled": False},
    )
    assert not done.summary["failed"]
    return sizes


def test_any_class_gets_one_small_call_first_which_may_fail(tmp_path):
    assert sizes_shown(tmp_path) == [3000, 5000, 5000]


def test_an_outside_program_is_started_once_a_sample(tmp_path):
    assert sizes_shown(tmp_path, runs_outside=True) == [5000, 5000]
