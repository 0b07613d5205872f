"""How the report shows one tuning or one trained model."""

from dataclasses import dataclass, field

from ..comparison.cells import score_text
from .charts import Chart


@dataclass(frozen=True)
class Table:
    """``cells`` has each column under its heading. ``shades`` darkens the cells of some, from 0 to 1."""

    caption: str
    cells: dict[str, list[str]]
    shades: dict[str, list[float]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Card:
    """``details`` and ``charts`` are folded away under ``more``."""

    title: str
    finding: str
    tables: list[Table]
    notes: list[str]
    more: str = ""
    details: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)


def change_cells(
    metric: str, names: tuple[str, str], pairs: list[tuple[float, float]]
) -> dict[str, list[str]]:
    """Each pair is a score before and after."""
    return {
        names[0]: [score_text(metric, before) for before, _ in pairs],
        names[1]: [score_text(metric, after) for _, after in pairs],
        "change": [score_text(metric, after - before, "+") for before, after in pairs],
    }
