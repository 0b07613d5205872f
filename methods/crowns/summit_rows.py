"""Places each tree of a table at its summit."""

from dataclasses import replace

from ...datasets import Trees
from ...datasets.arrays import Floats, Ints


def with_summits(trees: Trees, xyz: Floats, summits: Ints, **columns: Floats) -> Trees:
    """A crown's highest point is often a stray branch at its rim, and its summit is nearer to its stem.

    ``summits`` are rows of the cloud, and ``columns`` have a value for each.
    """
    assert trees.tree_id is not None
    table, ids = trees.table.set_index("tree_id"), trees.tree_id[summits]
    for name, values in {**dict(zip("xyz", xyz[summits].T, strict=True)), **columns}.items():
        table[name] = table.get(name, float("nan"))
        table.loc[ids, name] = values
    return replace(trees, table=table.reset_index())
