import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# From the top down.
LAYERS = {
    "harness": ["cli", "commands", "results", "execution", "config", "core", "tasks"],
    "datasets": [
        "other_tools",
        "benchmarks",
        "simulation",
        "samples",
        "references",
        "formats",
        "types",
        "compiling",
    ],
}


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


@pytest.mark.parametrize("package", LAYERS)
def test_each_folder_imports_only_from_those_below_it(package):
    layers = LAYERS[package]
    folders = {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}
    assert folders == set(layers)
    upward = [
        (str(path.relative_to(ROOT)), name)
        for depth, layer in enumerate(layers)
        for path in (ROOT / package / layer).rglob("*.py")
        for name in imported_modules(path)
        if name.startswith(tuple(f"treebench.{package}.{higher}." for higher in layers[:depth]))
    ]
    assert upward == []


@pytest.mark.parametrize("folder", ["config", "core", "tasks"])
def test_the_core_and_what_it_rests_on_log_nothing(folder):
    imports = {name for path in (ROOT / "harness" / folder).rglob("*.py") for name in imported_modules(path)}
    barred = ("hydra",) if folder == "config" else ("hydra", "mlflow", "omegaconf")
    assert [name for name in imports if name.startswith(barred)] == []


@pytest.mark.parametrize("folder", ["datasets", "methods", "harness"])
def test_no_module_imports_what_another_marks_as_its_own(folder):
    imports = [(path, name) for path in (ROOT / folder).rglob("*.py") for name in imported_modules(path)]
    assert [(path, name) for path, name in imports if name.startswith("treebench.") and "._" in name] == []
