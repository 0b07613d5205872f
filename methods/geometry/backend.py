"""The primitives that each back end supplies. The public functions check input and build on these."""

from typing import Protocol

from ...datasets.arrays import Floats, Ints


class Backend(Protocol):
    """Arrays go in and come out as numpy, whatever the device.

    ``points`` is (n, 3) with n >= 1 and ``queries`` is (m, 3) with m >= 1: finite, C-contiguous float64, of any
    magnitude. ``queries=None`` means the points themselves, and then a point is among its own neighbours.
    Searches are exact. Of two points at the same distance the lower index comes first. A ball includes its
    surface.
    """

    def nearest(self, points: Floats, queries: Floats | None, k: int) -> tuple[Ints, Floats]:
        """(m, k) int32 indices and (m, k) float32 distances, nearest first, for 1 <= k <= n."""

    def within(self, points: Floats, queries: Floats | None, radius_m: float) -> tuple[Ints, Ints]:
        """(m + 1,) int64 offsets into int32 indices, which ascend within each query."""

    def count_within(self, points: Floats, queries: Floats | None, radius_m: float) -> Ints:
        """(m,) int32 counts, without listing the neighbours."""

    def covariance(
        self, points: Floats, queries: Floats | None, k: int | None, radius_m: float | None
    ) -> Floats:
        """(m, 3, 3) float64 covariance (divided by the count) of the k nearest or of the ball; 0 if it is empty.

        Exactly one of ``k`` and ``radius_m`` is given.
        """

    def principal_axes(
        self, points: Floats, queries: Floats | None, k: int | None, radius_m: float | None
    ) -> tuple[Floats, Floats, Floats]:
        """Eigenvalues (descending, never negative), normals and main directions of ``covariance``.

        Each is (m, 3) float32. The vectors have unit length and z >= 0, also for degenerate neighbourhoods.
        """
