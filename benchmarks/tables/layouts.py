"""The generated tables, as Markdown. Marks follow what each method declares today."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from treebench.harness.commands.install import peer_names
from treebench.harness.config.catalog import shipped_configs
from treebench.harness.config.sites import site_of


class Column(NamedTuple):
    dataset: str
    metric: str
    title: str = ""
    scale: float = 1.0
    decimals: int = 3


def columns_of(metric: str, *datasets: str) -> list[Column]:
    return [Column(dataset, metric) for dataset in datasets]


GRASSES = ("isu_maize", "trackplant3d_maize", "trackplant3d_sorghum", "wheat", "label3dmaize", "seg4maize")
# The real sets that rank each task, and the name of their figure.
REAL = {
    "leaf_wood": ("Mean IoU", columns_of("mean_iou", "phytograph", "heidelberg_sparse", "pear_shoots")),
    "stalk_leaf": ("Kappa", columns_of("kappa", *GRASSES)),
    "crowns": (
        "F",
        columns_of("pooled_f1", "marsh", "lysva", "chablais3", "neon", "artemis", "idtrees_mlbs"),
    ),
    "inventory": ("F of tree ids", columns_of("pooled_f1", "forest3d")),
    "skeleton": ("Centreline F1", columns_of("f1", "vezy_branches", "puu1")),
}
FURTHER = {
    "inventory": [
        Column("forest3d", "pooled_coverage", "Coverage"),
        Column("treescope_stems", "pooled_dbh_rmse_m", "`treescope_stems`, DBH RMSE in cm", 100, 2),
    ],
    "skeleton": [
        Column("vezy_branches", "pooled_branch_precision", "Branch precision", 1, 2),
        Column("vezy_branches", "pooled_branch_recall", "Branch recall", 1, 2),
        Column("vezy_branches", "pooled_angle_rmse_deg", "Angle RMSE, °", 1, 0),
    ],
}
MADE_PLOTS = [
    column
    for dataset in ("assembled_plots", "simulated_uav_dense")
    for column in (Column(dataset, "pooled_f1"), Column(dataset, "pooled_coverage", "Coverage"))
]
DATASETS = {
    column.dataset
    for columns in (*(real for _, real in REAL.values()), *FURTHER.values(), MADE_PLOTS)
    for column in columns
}


def tables(scores: pd.DataFrame) -> dict[str, str]:
    made = {"headline": _headline(scores), "exposure": _exposure(), "made_plots": _matrix(scores, MADE_PLOTS)}
    for task, (_, columns) in REAL.items():
        made[task] = _matrix(scores, [*columns, *FURTHER.get(task, ())])
    for task in ("stalk_leaf", "crowns"):
        made[f"{task}_test"] = _matrix(scores[~scores["tuned"]], REAL[task][1], "test_score")
    return made


def _matrix(scores: pd.DataFrame, columns: Sequence[Column], part: str = "score") -> str:
    found = {column: _scores_in(scores, column, part) for column in columns}
    columns = [column for column in columns if len(found[column])]
    alike = [found[column] for column in columns if column.metric == columns[0].metric]
    means = pd.DataFrame(alike).T.reindex(pd.concat(found.values()).index.unique()).fillna(0).mean(axis=1)
    rows = []
    for method in (method for method, tuned in means.sort_values(ascending=False).index if not tuned):
        cells = []
        for column in columns:
            plain, tuned = (found[column].get((method, each)) for each in (False, True))
            mark = _mark(method, column.dataset, part) if column not in MADE_PLOTS else ""
            cell = "" if plain is None else f"{plain * column.scale:.{column.decimals}f}{mark}"
            cells.append(cell if tuned is None or column.title else f"{cell} ({tuned:.3f})")
        rows.append([f"`{method}`", *cells])
    return _markdown(["Method", *(column.title or f"`{column.dataset}`" for column in columns)], rows)


def _scores_in(scores: pd.DataFrame, column: Column, part: str = "score") -> "pd.Series[float]":
    rows = scores[(scores["dataset"] == column.dataset) & (scores["metric"] == column.metric)]
    return rows.set_index(["method", "tuned"])[part].dropna()


def _headline(scores: pd.DataFrame) -> str:
    rows = []
    for task, (figure, columns) in REAL.items():
        default, cells = shipped_configs("task")[task]["default_method"], []
        for met in (False, True):
            own = [column for column in columns if bool(_mark(default, column.dataset, "score")) == met]
            cells += _beside_best_peer(scores, default, own) if own else ["No such site yet", ""]
        rows.append([f"`{task}`", f"`{default}`", figure, *cells])
    return _markdown(
        [
            "Task",
            "Default",
            "Figure",
            "At sites it never met",
            "Best peer",
            "At sites that shaped it",
            "Best peer",
        ],
        rows,
    )


def _beside_best_peer(scores: pd.DataFrame, method: str, columns: Sequence[Column]) -> list[str]:
    """A peer counts with the better of its tuned and untuned means."""
    means = pd.DataFrame([_scores_in(scores, column) for column in columns]).T.dropna().mean(axis=1)
    peers = means[means.index.get_level_values(0).isin(peer_names())]
    ours = f"{means[method, False]:.2f} ({len(columns)} set{'s' * (len(columns) > 1)})"
    if peers.empty:
        return [ours, "None"]
    peer, tuned = peers.idxmax()
    return [ours, f"{peers.max():.2f}, `{peer}`{', tuned' * bool(tuned)}"]


def _declared(method: str) -> dict:
    """A variant has met what its plain method has."""
    methods = shipped_configs("method")
    plain = [config for name, config in methods.items() if f"{method}_".startswith(f"{name}_")]
    return {name: groups for config in plain for name, groups in config.get("developed_on", {}).items()}


def _mark(method: str, dataset: str, part: str) -> str:
    declared = _declared(method)
    groups = declared.get(dataset)
    if groups == "all" or (groups and part == "score"):
        return r"\*"
    return "†" * (site_of({"name": dataset}) in {site_of({"name": name}) for name in declared})


def _exposure() -> str:
    rows = []
    for method, config in sorted(
        shipped_configs("method").items(), key=lambda each: (each[1]["tasks"], each[0])
    ):
        real = {name: groups for name, groups in config.get("developed_on", {}).items() if not _is_made(name)}
        made = [name for name in config.get("developed_on", {}) if _is_made(name)]
        if real or made:
            whole = [name for name, groups in real.items() if groups == "all"]
            parts = [name for name in real if name not in whole]
            rows.append(
                [f"`{method}`", *(", ".join(f"`{name}`" for name in each) for each in (whole, parts, made))]
            )
    return _markdown(["Method", "All of", "Part of", "Some seeds of"], rows)


def _is_made(dataset: str) -> bool:
    return "root" not in shipped_configs("dataset")[dataset] or dataset == "assembled_plots"


def _markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])
