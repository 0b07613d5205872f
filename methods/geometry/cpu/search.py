"""The back end's primitives: build the tree, then hand batches of query groups to threads."""

from collections.abc import Callable

import numpy as np

from ....datasets.arrays import Floats, Ints
from .balls import count_in_balls, covariance_in_balls, list_in_balls, new_portion
from .eigen import store_axes
from .kernels import in_threads
from .moments import covariance_of_neighbours, node_moments
from .nearest import nearest_in_groups, store_nearest
from .tree import build_tree, query_groups

GROUPS_PER_BATCH = 256
# Caps a batch when k is large, so that its neighbours are still in cache when their covariance is taken.
GROUPS_TIMES_K = 8192


class _Search:
    def __init__(self, points: Floats, queries: Floats | None) -> None:
        self.tree = build_tree(points)
        self.queries = self.tree if queries is None else build_tree(queries)
        self.groups = query_groups(self.queries)
        self.rows = len(self.queries.order)

    def each_batch(self, task: Callable[[Ints, Ints], object], k: int = 1) -> None:
        """Call ``task(group boundaries, their queries' rows in the answer)`` until all are done."""

        def run(start: int, stop: int) -> None:
            groups = self.groups[start : stop + 1]
            task(groups, self.queries.order[groups[0] : groups[-1]])

        in_threads(run, len(self.groups) - 1, min(GROUPS_PER_BATCH, max(1, GROUPS_TIMES_K // k)))

    def each_covariance(
        self, k: int | None, radius_m: float | None, store: Callable[[Floats, Ints], object]
    ) -> None:
        tree, queries = self.tree, self.queries.xyz
        if k is None:
            assert radius_m is not None
            moments, radius2 = node_moments(tree), radius_m * radius_m
            self.each_batch(
                lambda groups, rows: store(covariance_in_balls(tree, moments, queries, groups, radius2), rows)
            )
            return

        def of_nearest(groups: Ints, rows: Ints) -> None:
            covariance = np.empty((len(rows), 3, 3))
            covariance_of_neighbours(tree.xyz, nearest_in_groups(tree, queries, groups, k)[0], covariance)
            store(covariance, rows)

        self.each_batch(of_nearest, k)

    def counts(self, radius2: float) -> Ints:
        counts = np.zeros(self.rows, np.int32)
        self.each_batch(
            lambda groups, _: count_in_balls(self.tree, self.queries, groups, radius2, new_portion(), counts)
        )
        return counts


class CpuBackend:
    """See ``Backend`` for the contract."""

    def nearest(self, points: Floats, queries: Floats | None, k: int) -> tuple[Ints, Floats]:
        search = _Search(points, queries)
        indices, distances_m = np.empty((search.rows, k), np.int32), np.empty((search.rows, k), np.float32)

        def find(groups: Ints, rows: Ints) -> None:
            found, found2 = nearest_in_groups(search.tree, search.queries.xyz, groups, k)
            store_nearest(search.tree.order, found, found2, rows, indices, distances_m)

        search.each_batch(find, k)
        return indices, distances_m

    def within(self, points: Floats, queries: Floats | None, radius_m: float) -> tuple[Ints, Ints]:
        search, radius2 = _Search(points, queries), radius_m * radius_m
        offsets = np.concatenate([[0], np.cumsum(search.counts(radius2), dtype=np.int64)])
        indices, cursors = np.empty(offsets[-1], np.int32), offsets.copy()
        search.each_batch(
            lambda groups, _: list_in_balls(
                search.tree, search.queries, groups, radius2, new_portion(), cursors, indices
            )
        )

        def sort_rows(start: int, stop: int) -> None:
            part = indices[offsets[start] : offsets[stop]]
            keys = np.repeat(
                np.arange(stop - start, dtype=np.int64) << 32, np.diff(offsets[start : stop + 1])
            )
            keys |= part
            keys.sort()
            part[:] = keys & 0xFFFFFFFF

        in_threads(sort_rows, search.rows, 1024)
        return offsets, indices

    def count_within(self, points: Floats, queries: Floats | None, radius_m: float) -> Ints:
        return _Search(points, queries).counts(radius_m * radius_m)

    def covariance(
        self, points: Floats, queries: Floats | None, k: int | None, radius_m: float | None
    ) -> Floats:
        search = _Search(points, queries)
        result = np.empty((search.rows, 3, 3))
        search.each_covariance(k, radius_m, lambda covariance, rows: result.__setitem__(rows, covariance))
        return result

    def principal_axes(
        self, points: Floats, queries: Floats | None, k: int | None, radius_m: float | None
    ) -> tuple[Floats, Floats, Floats]:
        search = _Search(points, queries)
        axes = _empty_axes(search.rows)
        search.each_covariance(k, radius_m, lambda covariance, rows: store_axes(covariance, rows, *axes))
        return axes


def axes_of_covariance(covariance: Floats) -> tuple[Floats, Floats, Floats]:
    """Eigenvalues, normals and directions of (m, 3, 3) covariances, as ``principal_axes`` gives them."""
    axes = _empty_axes(len(covariance))
    store_axes(
        np.ascontiguousarray(covariance, np.float64), np.arange(len(covariance), dtype=np.int32), *axes
    )
    return axes


def _empty_axes(rows: int) -> tuple[Floats, Floats, Floats]:
    return np.empty((rows, 3), np.float32), np.empty((rows, 3), np.float32), np.empty((rows, 3), np.float32)
