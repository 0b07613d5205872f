"""The steps of stem tracking, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt

from ....datasets import PointCloud, Terrain, Trees
from ....datasets.arrays import Floats, Ints
from ....datasets.types.trees import STEM_CURVE_COLUMNS
from ...method import Method
from ..footing import Footing, footing_of
from ..quality import Evidence
from .background import in_background
from .columns import with_columns
from .copies import without_copies, without_hoops
from .measures.breast import measure_stems
from .measures.sections import measure_sections
from .search import BallSearch
from .seeds import Upright, bark_noise_m, find_seeds, upright_surfaces
from .sharing.clumps import clumps_of
from .sharing.owners import share_points
from .stems import Stem, root_tracks
from .tracking import follow_stems
from .vegetation import Rules, Vegetation

_COLUMNS = ("x", "y", "z", "dbh_m", "height_m", "quality", *Evidence._fields)
_USUAL_HEIGHT_PER_DBH = 100  # by which min_dbh_m applies to a tree that has no diameter


@dataclass(frozen=True, kw_only=True)
class StemTracking(Method):
    """Follows each stem up and down as a chain of short cylinders, then grows the crowns from the stems.

    Its tolerances come from the noise and spacing that it measures on the bark.

    Attributes:
        min_dbh_m: Thinner stems are left out of the table, and their points belong to no tree.
        max_gap_m: The longest hidden stretch across which a stem is followed.
        min_seen_m: A stem must show bark over this length. More drops shrubs, and hidden stems with them.
        max_start_m: A stem's lowest visible bark must be under this height. More finds stems behind undergrowth,
            and takes more limbs for trees.
        max_clutter: Points inside or just outside a short stem, per point of its bark. More finds stems among
            twigs, and takes more foliage for stems.
        seed: Fixes the random circle fits to stem sections and twin stems.
    """

    min_dbh_m: NonNegativeFloat = 0.04
    max_gap_m: Annotated[float, Field(ge=0.25, le=10)] = 2.0
    min_seen_m: Annotated[float, Field(ge=0.5, le=10)] = 1.25
    max_start_m: Annotated[float, Field(ge=1, le=10)] = 3.0
    max_clutter: Annotated[float, Field(gt=0, le=0.6)] = 0.4
    seed: NonNegativeInt = 0
    device: str = "auto"

    def predict(self, cloud: PointCloud) -> Trees:
        footing = footing_of(cloud, device=self.device)
        standing = footing.is_vegetation
        xyz, heights_m = cloud.xyz.compress(standing, axis=0), footing.heights_m[standing]
        tree_id = np.zeros(len(cloud), dtype=np.int32)
        if not len(xyz):
            return self._trees([], tree_id, np.empty(0), footing.terrain)
        if footing.is_section:
            stems, tree_id[standing] = measure_sections(xyz, footing.level_z, self.seed)
            return self._trees(stems, tree_id, np.full(len(stems), np.nan), None)
        upright = upright_surfaces(xyz, heights_m, self.device)
        with in_background(lambda: clumps_of(xyz, heights_m, self.device)) as clumps:
            stems = self._find_stems(xyz, upright, footing)
        tree_id[standing], other_feet = share_points(clumps(), stems)
        tops_z = np.full(1 + len(stems) + len(other_feet), np.nan)
        np.fmax.at(tops_z, tree_id, cloud.xyz[:, 2])
        return self._trees(stems, tree_id, tops_z[1:], footing.terrain, list(other_feet))

    def _find_stems(self, xyz: Floats, upright: Upright, footing: Footing) -> list[Stem]:
        seeds = find_seeds(upright, self.seed)
        search = BallSearch(xyz)
        rules = Rules(self.max_gap_m, self.min_seen_m, self.max_start_m, self.max_clutter)
        scan = Vegetation(search, footing, bark_noise_m(seeds, xyz, search), upright.spacing_m, rules)
        tracks = without_hoops(scan, seeds, follow_stems(scan, seeds))
        stems = without_copies(root_tracks(scan, tracks))
        stems = with_columns(scan, upright, stems)
        measure_stems(scan, stems, upright.xyz, self.seed)
        return stems

    def _trees(
        self,
        stems: list[Stem],
        tree_id: Ints,
        tops_z: Floats,
        terrain: Terrain | None,
        other_feet: Sequence[Floats] = (),
    ) -> Trees:
        import pandas as pd

        rows: list[tuple[object, ...]] = []
        curves: list[tuple[float, ...]] = []
        numbers = np.zeros(len(tops_z) + 1, dtype=np.int32)
        for index, stem in enumerate(stems):
            ring, foot_z = stem.breast, stem.foot[2]
            if 2 * ring.radius_m < self.min_dbh_m:
                continue
            numbers[index + 1] = number = len(rows) + 1
            measures = (stem.dbh_m, tops_z[index] - foot_z, stem.quality)
            rows.append((number, *stem.foot, *measures, *stem.evidence))
            if stem.track.is_fitted and (np.isfinite(stem.dbh_m) or len(stem.track.rings) > 1):
                curves += [
                    (number, *r.centre, r.centre[2] - foot_z, 2 * r.radius_m) for r in stem.track.rings
                ]
        for index, foot in enumerate(other_feet, len(stems)):
            if (height_m := tops_z[index] - foot[2]) >= _USUAL_HEIGHT_PER_DBH * self.min_dbh_m:
                numbers[index + 1] = len(rows) + 1
                rows.append((len(rows) + 1, *foot, np.nan, height_m, "no_dbh", *Evidence(noise_m=np.nan)))
        types = dict.fromkeys(_COLUMNS, "float64") | {"quality": "str", "slices_kept": "int64"}
        return Trees(
            pd.DataFrame(rows, columns=["tree_id", *_COLUMNS]).astype(types),
            tree_id=numbers[tree_id],
            terrain=terrain,
            stem_curves=pd.DataFrame(curves, columns=list(STEM_CURVE_COLUMNS), dtype=float).astype(
                {"tree_id": "int32"}
            ),
        )
