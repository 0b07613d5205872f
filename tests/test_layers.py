import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def imported_modules(path):
    package = ["treebench", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("datasets", ("treebench.methods", "treebench.harness", "hydra", "mlflow")),
        ("methods", ("treebench.harness", "hydra", "mlflow")),
    ],
)
def test_lower_layers_know_nothing_of_higher_ones(folder, barred):
    imports = [(path, name) for path in (ROOT / folder).rglob("*.py") for name in imported_modules(path)]
    assert imports
    assert [(path, name) for path, name in imports if name.startswith(barred)] == []
