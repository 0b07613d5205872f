import itertools

import numpy as np

from treebench.datasets import SimulatedTrees
from treebench.methods import reuse
from treebench.methods.leaf_wood import Lu2022
from treebench.methods.reuse import reusable, reusing


def counted():
    calls = []

    @reusable
    def scaled(values, factor=2):
        calls.append(factor)
        return values * factor

    return scaled, calls


def test_it_remembers_by_content_and_only_when_asked():
    scaled, calls = counted()
    values = np.arange(6.0)
    with reusing():
        scaled(values)[:] = -1
    with reusing():
        scaled(values.copy())[:] = -1
        assert scaled(values).tolist() == [0, 2, 4, 6, 8, 10]
        assert len(calls) == 1
        scaled(values.reshape(2, 3)), scaled(values.view(np.int64)), scaled(values, factor=3)
        values[0] = 7
        assert scaled(values)[0] == 14
    scaled(values)
    assert len(calls) == 6


def test_nested_savings_count_once(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(reuse.time, "perf_counter", lambda: clock[0])

    @reusable
    def inner():
        clock[0] += 3

    @reusable
    def outer(setting):
        inner()
        clock[0] += 1

    saved = []
    for setting in "aabb":
        with reusing() as savings:
            outer(setting)
        saved.append(savings.saved_s)
    assert saved == [0, 4, 3, 4]


def test_the_longest_unused_goes_when_it_is_full(monkeypatch):
    monkeypatch.setattr(reuse, "CAPACITY_BYTES", 20_000)
    scaled, calls = counted()
    with reusing():
        for factor in (1, 2, 1, 3, 1, 2):
            scaled(np.ones(1000), factor)
    assert calls == [1, 2, 3, 2]


def test_lu2022_gives_the_same_labels_in_a_sweep():
    cloud = SimulatedTrees(count=1, points=3000)[0].cloud
    for steps, degree in itertools.product((5, 20), (6, 10)):
        method = Lu2022(trim_steps=steps, graph_neighbours=degree)
        with reusing() as savings:
            swept = method.predict(cloud)
        assert np.array_equal(swept.labels, method.predict(cloud).labels)
    assert savings.saved_s > 0


def test_large_arrays_are_told_apart_by_any_one_value_and_by_their_order():
    scaled, calls = counted()
    values = np.arange(1, 20_003, dtype=float)
    variants = [values.copy() for _ in range(6)]
    variants[1][0] = variants[2][10_001] = variants[3][-1] = 0
    variants[4][[4, 8]] *= -1
    variants[5][[4, 8]] = values[[8, 4]]
    with reusing():
        for each in [*variants, values.copy()]:
            assert np.array_equal(scaled(each), 2 * each)
    assert len(calls) == len(variants)
