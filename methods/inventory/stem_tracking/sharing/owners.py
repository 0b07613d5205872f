"""The steps from stems to a tree for every point. benchmarks/train_tree_ids.py makes their model."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from .....datasets.arrays import Array, Floats, Ints
from ....model import shipped_model
from ....tree_ensemble import forest_probabilities
from ..stems import Stem
from .claims import Claims, claims_of, context_of
from .clumps import Clumps, Columns, link_features, pieces_of
from .poles import Pole, find_poles
from .routes import Network, network_of
from .trunks import LEVEL_M, Trunk, bark_owners, bark_sources, trunk_of

Arrays = Mapping[str, Array]

ROUNDS = 3
# Real boughs that sweep the ground pass for trees more easily than simulated ones. So a pole must be plain to see
# as an upright column, or else have odds of 30 to 1.
_COLUMN_STEEPNESS, _HIDDEN_POLE_LOG_ODDS = 0.85, 3.4
_HIGHEST_POLE_START_M = 3.0  # a column that starts higher is more often a limb or hanging foliage
_LEAST_BODY_SHARE = 0.1  # a smaller piece that is cut off from the rest of its tree cannot be its top
_LOWEST_UNMEASURED_TREE_M = 5.0  # the FAO's least height for a tree
# Above the undergrowth, a hole in a crown or a lost top does more harm than a stranger's bough.
_UNDERGROWTH_M, _NO_TREE_WEIGHT = 3.0, 0.2
_ROWS_PER_BATCH = 100_000


class Sharing(NamedTuple):
    """``tree_id`` counts the stems from 1, then the trees that have only ``other_feet``. 0 is no tree."""

    tree_id: Ints
    other_feet: Floats


def share_points(clumps: Clumps, stems: list[Stem]) -> Sharing:
    model = shipped_model(__package__, "model.npz").arrays
    network = learned_network(clumps, model)
    bark = bark_owners(clumps.voxels, stems)
    sources, trunks = bark_sources(clumps, bark), [trunk_of(stem) for stem in stems]
    poles = likely_poles(*find_poles(clumps, network, sources, trunks), model)
    if not trunks and not poles:
        return Sharing(np.zeros(len(clumps.voxel_of_point), np.int32), np.empty((0, 3)))
    claims = claims_of(clumps, network, *with_poles(sources, trunks, poles))
    rounds = [weigh_claims(claims, claims.evidence, model, 0)]
    for turn in range(1, ROUNDS):
        rounds.append(weigh_claims(claims, claim_features(claims, rounds[-1]), model, turn))
    shares = np.mean(rounds, axis=0)  # The first round overshoots small trees' tops, and the last clips them.
    owners, feet = _without_low_poles(clumps, _winners(claims, shares), len(stems), poles)
    return Sharing(np.where(bark > 0, bark, owners[clumps.clump_of_voxel])[clumps.voxel_of_point], feet)


def learned_network(clumps: Clumps, model: Arrays) -> Network:
    log_odds = np.empty(len(clumps.pairs))
    for first in range(0, len(log_odds), _ROWS_PER_BATCH):
        links = slice(first, first + _ROWS_PER_BATCH)
        log_odds[links] = _log_odds(model, "links", table_of(link_features(clumps, links)))
    return network_of(clumps, log_odds)


def likely_poles(poles: list[Pole], features: Columns, model: Arrays) -> list[Pole]:
    if not poles:
        return []
    needed = np.where(features["pole_around_steepness"] > _COLUMN_STEEPNESS, 0, _HIDDEN_POLE_LOG_ODDS)
    is_likely = _log_odds(model, "poles", table_of(features)) > needed
    return [poles[row] for row in np.flatnonzero(is_likely & (features["lowest_m"] < _HIGHEST_POLE_START_M))]


def with_poles(sources: Ints, trunks: list[Trunk], poles: list[Pole]) -> tuple[Ints, list[Trunk]]:
    sources = sources.copy()
    for number, pole in enumerate(poles, len(trunks) + 1):
        sources[pole.clumps] = number
    return sources, [*trunks, *(pole.trunk for pole in poles)]


def claim_features(claims: Claims, earlier_shares: Floats) -> Columns:
    return claims.evidence | context_of(claims, earlier_shares)


def weigh_claims(claims: Claims, features: Columns, model: Arrays, turn: int) -> Floats:
    """(clumps, slots) shares that add up to 1."""
    count, slots = claims.trees.shape
    log_odds, step = np.empty((count, slots), np.float32), _ROWS_PER_BATCH // slots
    for first in range(0, len(log_odds), step):
        rows = slice(first, first + step)
        table = table_of({name: values[rows] for name, values in features.items()})
        log_odds[rows] = _log_odds(model, f"claims{turn}", table).reshape(-1, slots)
    return np.asarray(softmax(np.where(claims.is_made, -np.logaddexp(0, -log_odds), -np.inf), axis=1))


def table_of(columns: Columns) -> Floats:
    """(rows, features), from columns that broadcast to one shape."""
    table = np.stack(np.broadcast_arrays(*columns.values()), dtype=np.float32)
    return table.reshape(len(columns), -1).T


def _log_odds(model: Arrays, part: str, table: Floats) -> Floats:
    trees = {name.split(".")[1]: values for name, values in model.items() if name.startswith(f"{part}.")}
    return forest_probabilities(trees, table)[:, 0]


def _winners(claims: Claims, shares: Floats) -> Ints:
    """The best claim on each clump, save that a tree gets nothing that floats above its body."""
    clumps, rows, z = claims.clumps, np.arange(len(shares)), claims.clumps.xyz[:, 2]
    shares[clumps.heights_m > _UNDERGROWTH_M, 0] *= _NO_TREE_WEIGHT
    owners = claims.trees[rows, shares.argmax(axis=1)]
    piece = pieces_of(len(clumps), *clumps.pairs[owners[clumps.pairs[:, 0]] == owners[clumps.pairs[:, 1]]].T)
    is_body = (
        np.bincount(piece, clumps.sizes)[piece]
        > _LEAST_BODY_SHARE * np.bincount(owners, clumps.sizes)[owners]
    )
    tops_z = np.append(np.inf, np.full(len(claims.trunks), -np.inf))
    np.maximum.at(tops_z, owners[is_body], z[is_body])
    is_within = claims.is_made & (z[:, None] <= tops_z[claims.trees] + LEVEL_M / 2)
    return np.asarray(claims.trees[rows, np.where(is_within, shares, -1).argmax(axis=1)])


def _without_low_poles(
    clumps: Clumps, owners: Ints, stem_count: int, poles: list[Pole]
) -> tuple[Ints, Floats]:
    """A low pole has kept its foliage from the tall trees. Without a diameter it may be a shrub, so is no tree."""
    tops_m = np.zeros(1 + stem_count + len(poles))
    np.maximum.at(tops_m, owners, clumps.heights_m)
    is_kept = tops_m >= _LOWEST_UNMEASURED_TREE_M
    is_kept[0], is_kept[1 : stem_count + 1] = False, True
    feet = np.array([pole.trunk.foot for pole in poles]).reshape(-1, 3)
    return (np.cumsum(is_kept, dtype=np.int32) * is_kept)[owners], feet[is_kept[stem_count + 1 :]]
