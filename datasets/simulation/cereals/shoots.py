"""Grows a plant: one or many shoots, each a stalk with its leaves and head."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Floats
from ...types.stalks import Organ
from ..forests.species import log_uniform
from ..vectors import UP, unit
from .forms import Form, Head
from .heads import branched_head, cob, spike
from .leaves import Leaf, blade, sheath_and_blade
from .surfaces import Surface, headings, tube, walked

_ALONG = np.linspace(0, 1, 60)


class Shoot(NamedTuple):
    axis: Floats
    diameter_m: float
    surfaces: list[Surface]


@dataclass(frozen=True, kw_only=True)
class Variety:
    """What the shoots of a plant share. The names are those of ``Form`` and ``Leaf``."""

    form: Form
    stalk_m: float
    radius_m: float
    top_radius_share: float
    collars: float
    leaf_m: float
    leaf_width_m: float
    leaf_angle: float
    leaf_bend: float
    head: Head
    head_m: float
    head_radius_m: float
    peduncle_share: float
    awns: int
    kink_chance: float
    twist: float
    fold: float
    ruffle: float
    scatter_of_azimuth: float

    @classmethod
    def drawn(cls, form: Form, rng: np.random.Generator) -> Self:
        age = rng.random()

        def grown(bounds: tuple[float, float], own_share: float) -> float:
            """Sizes go together, but for a share of their own."""
            place = (1 - own_share) * age + own_share * rng.random()
            return float(bounds[0] * (bounds[1] / bounds[0]) ** place)

        radius_m = grown(form.radius_m, 0.7)
        return cls(
            form=form,
            stalk_m=grown(form.stalk_m, 0.1),
            radius_m=radius_m,
            top_radius_share=rng.uniform(*form.top_radius_share),
            collars=grown(form.collars, 0.3),
            leaf_m=grown(form.leaf_m, 0.45),
            leaf_width_m=2 * radius_m * rng.uniform(*form.leaf_widths),
            leaf_angle=np.radians(rng.uniform(*form.leaf_angle_deg)),
            leaf_bend=np.radians(rng.uniform(*form.leaf_bend_deg)),
            head=form.heads[rng.integers(len(form.heads))],
            head_m=rng.uniform(*form.head_m),
            head_radius_m=rng.uniform(*form.head_radius_m),
            peduncle_share=rng.uniform(*form.peduncle_share),
            awns=int(rng.integers(5, 45) * (rng.random() < 0.6)),
            kink_chance=rng.uniform(0, 0.4),
            twist=log_uniform((0.2, 2.0), rng),
            fold=log_uniform((0.2, 1.2), rng),
            ruffle=rng.uniform(0, 0.2 if radius_m > 0.005 else 0.06),
            scatter_of_azimuth=log_uniform((0.15, 1.0), rng),
        )


def grow_plant(
    variety: Variety, foot: Floats, shoots: int | None, first_id: int, rng: np.random.Generator
) -> list[Shoot]:
    form = variety.form
    count = shoots or round(log_uniform(form.shoots, rng))
    spread = np.radians(log_uniform(form.spread_deg, rng))
    crown_m = variety.radius_m * np.sqrt(count - 1) * log_uniform((1.5, 9), rng)
    grown = []
    for number in range(count):
        # On a sunflower's spiral, no two shoots stand in one place.
        outward, azimuth = np.sqrt((number + 0.5) / count), 2.4 * number + rng.normal(0, 0.4 if number else 9)
        place = foot + outward * crown_m * headings(np.array(np.pi / 2), azimuth)
        lean = spread * outward * rng.uniform(0.5, 1.3)
        vigour = 1 - min(abs(rng.normal(0, 0.2)), 0.6) if number else 1.0
        grown.append(_shoot(variety, place, lean, azimuth, vigour, first_id + number, rng))
    return grown


def _shoot(
    variety: Variety,
    foot: Floats,
    lean: float,
    azimuth: float,
    vigour: float,
    stalk_id: int,
    rng: np.random.Generator,
) -> Shoot:
    head = variety.head if vigour > 0.6 else "none"
    length_m = variety.stalk_m * vigour
    collars = _collars(variety, head, rng)
    plane = rng.uniform(0, 2 * np.pi)
    directions = headings(lean * (1 + rng.uniform(-0.7, 0.7) * _ALONG), azimuth + rng.normal(0, 0.3) * _ALONG)
    internode = np.searchsorted(collars, _ALONG)
    directions[:, :2] += rng.normal(0, rng.uniform(0.005, 0.04), (len(collars) + 1, 2))[internode]
    directions = unit(directions)
    axis = walked(foot, directions, _ALONG * length_m)
    radii_m = 1 + (variety.top_radius_share - 1) * _ALONG ** rng.uniform(1, 2.5)
    radii_m *= 1 + rng.uniform(0, 0.25) * np.exp(-(((_ALONG[:, None] - collars) / 0.02) ** 2)).max(axis=1)
    radii_m *= variety.radius_m * rng.uniform(0.88, 1.12)
    flatness = rng.uniform(0.65 if head == "none" else 0.85, 1)
    surfaces = [
        Surface(tube(axis, radii_m, flatness=flatness, azimuth=plane), Organ.STALK, stalk_id, closed=True)
    ]

    def row_at(share: float) -> int:
        return round(share * (len(_ALONG) - 1))

    def attach(grid: Floats, row: int, organ: Organ) -> None:
        turn = Rotation.from_rotvec(np.cross(UP, directions[row])).as_matrix()
        surfaces.append(
            Surface(
                grid @ turn.T + axis[row],
                organ,
                0 if organ == Organ.LEAF else stalk_id,
                closed=organ == Organ.EAR,
            )
        )

    whorl = (
        0 if head != "none" else round(rng.uniform(variety.form.whorl[0] - 0.4, variety.form.whorl[1] + 0.4))
    )
    sizes = _leaf_sizes(len(collars), whorl, rng)
    cobs = _cob_places(collars, rng) if variety.form.bears_cobs else []
    highest_sheath_m = np.inf
    for rank, size in enumerate(sizes):
        row = row_at(collars[min(rank, len(collars) - 1)])
        side = plane + np.pi * rank + rng.normal(0, variety.scatter_of_azimuth)
        youth = max(rank - len(collars) + 1, 0) / max(whorl, 1)
        leaf = _leaf(variety, size * vigour**0.5, side, rank / len(sizes), youth, radii_m[row], rng)
        grid = blade(leaf, radii_m[row] * (1 - 0.3 * youth), rng)
        # An inner leaf of the whorl is sheath only as far as the one around it is.
        sheath, grid = sheath_and_blade(grid, radii_m[row], highest_sheath_m)
        if youth:
            highest_sheath_m = sheath[-1, :, 2].max()
        attach(sheath, row, Organ.STALK)
        attach(grid, row, Organ.LEAF)
        if rank in cobs:
            attach(cob(radii_m[row], side, rng), row_at(collars[rank] - rng.uniform(0, 0.05)), Organ.EAR)
    for grid in _head(variety, head, radii_m[-1], rng):
        attach(grid, -1, Organ.EAR)
    return Shoot(axis, float(np.median(radii_m)) * (1 + flatness), surfaces)


def _collars(variety: Variety, head: Head, rng: np.random.Generator) -> Floats:
    """Where each leaf leaves the stalk, as a share of its length."""
    count = max(1, round(variety.collars + rng.normal(0, 0.4)))
    internodes = rng.uniform(0.6, 1.4, count) * np.linspace(1, log_uniform((0.5, 2), rng), count)
    internodes[0] *= rng.uniform(0.3, 2.2)
    top = 1.0 if head == "none" else 1 - min(variety.peduncle_share * rng.uniform(0.5, 1.5), 0.5)
    collars: Floats = top * np.cumsum(internodes) / internodes.sum()
    return collars


def _leaf_sizes(collars: int, whorl: int, rng: np.random.Generator) -> Floats:
    """Leaves grow longer up to the ear or the whorl, and the youngest are still short."""
    rank = np.arange(collars + whorl)
    longest = collars - rng.uniform(0, 1) if whorl else rng.uniform(0.4, 0.75) * (collars - 1)
    knots = [0, max(longest, 0.01), max(rank[-1], longest + 0.02)]
    first = rng.uniform(0.2, 0.7) if whorl else rng.uniform(0.4, 0.95)
    sizes: Floats = np.interp(rank, knots, [first, 1, rng.uniform(0.25, 1.1)])
    return sizes * rng.uniform(0.85, 1.15, len(rank))


def _cob_places(collars: Floats, rng: np.random.Generator) -> list[int]:
    highest = int(np.abs(collars - rng.uniform(0.3, 0.58)).argmin())
    return [highest, highest - 1][: rng.choice(3, p=(0.1, 0.7, 0.2))]


def _leaf(
    variety: Variety,
    size: float,
    azimuth: float,
    place: float,
    youth: float,
    stalk_radius_m: float,
    rng: np.random.Generator,
) -> Leaf:
    """``place`` goes from 0 for the lowest leaf to 1, and ``youth`` from 0 outside the whorl to 1 at its heart."""
    length_m = variety.leaf_m * size
    withered = place < 0.3 and not youth and rng.random() < 0.25
    upright = (1 - 0.8 * youth) * (0.6 if youth else 1.25 - 0.5 * place)
    kinked = rng.random() < variety.kink_chance * (1 - youth)
    return Leaf(
        length_m=length_m,
        width_m=variety.leaf_width_m * size**0.6 * rng.uniform(0.8, 1.15) * (0.45 if withered else 1),
        azimuth=azimuth,
        angle=rng.uniform(0.6, 2.6) if withered else variety.leaf_angle * upright * rng.uniform(0.6, 1.4),
        bend=variety.leaf_bend * upright * log_uniform((0.5, 1.7), rng),
        leaving_m=length_m * rng.uniform(0.1, 0.45) if youth else stalk_radius_m * log_uniform((0.5, 6), rng),
        wrap=rng.uniform(2.4, 3.3) if youth else rng.uniform(1.2, 2.8),
        unrolling_m=length_m * (rng.uniform(0.15, 0.4) + 0.5 * youth**2 if youth else rng.uniform(0.03, 0.2)),
        fold=rng.uniform(0.6, 2.2) if withered else variety.fold * rng.uniform(0.4, 1.6),
        kink=rng.uniform(0.6, 2.2) if kinked else 0.0,
        twist=rng.normal(0, variety.twist) * upright,
        ruffle=variety.ruffle,
        bluntness=0.5 if place == 0 else rng.uniform(0.7, 1.2),
    )


def _head(variety: Variety, head: Head, stalk_radius_m: float, rng: np.random.Generator) -> list[Floats]:
    length_m, radius_m = np.array([variety.head_m, variety.head_radius_m]) * rng.uniform(0.8, 1.15, 2)
    if head == "spike":
        return spike(length_m, max(radius_m, 1.8 * stalk_radius_m), stalk_radius_m, variety.awns, rng)
    return [] if head == "none" else branched_head(length_m, radius_m, nodding=head == "panicle", rng=rng)
