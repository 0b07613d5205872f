"""Programs written against a release must keep working. `public_surface.txt` lists what has been promised."""

import dataclasses
import importlib
import inspect
import pkgutil
from pathlib import Path

from treebench.harness import list_configs
from treebench.harness.cli.usage import VERB_HELP
from treebench.harness.config.catalog import shipped_config
from treebench.harness.config.configs import flattened, plain

ROOT = Path(__file__).parents[1]
PROMISED = Path(__file__).with_name("public_surface.txt")


def public_modules():
    for top in ("datasets", "methods", "harness"):
        yield importlib.import_module(f"treebench.{top}")
    for module in pkgutil.iter_modules([str(ROOT / "methods")]):
        if module.ispkg:
            yield importlib.import_module(f"treebench.methods.{module.name}")


def arguments(path, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = "" if each.kind is each.KEYWORD_ONLY else f" at {position}"
        default = " required" if each.default is each.empty and "VAR" not in each.kind.name else ""
        yield f"{path}({each.name}){place}{default}"


def surface():
    for module in public_modules():
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            yield path
            if inspect.isfunction(value) or dataclasses.is_dataclass(value):
                yield from arguments(path, value)
            if inspect.isclass(value) and not issubclass(value, BaseException):
                yield from (f"{path}.{member}" for member in dir(value) if not member.startswith("_"))
    for group, names in list_configs().items():
        yield from (f"{group}={name}" for name in names)
    for verb in VERB_HELP:
        yield f"treebench {verb}"
        if (ROOT / "conf" / f"{verb}.yaml").exists():
            yield from (f"treebench {verb} {key}" for key in flattened(plain(shipped_config("", verb))))


def test_nothing_promised_is_gone():
    """An argument that was required may have become optional."""
    present = set(surface())
    promised = PROMISED.read_text().splitlines()
    assert [line for line in promised if not {line, line.removesuffix(" required")} & present] == []


def test_every_addition_is_listed():
    """Running this file prints the new list. Add a name only if you mean to support it for good."""
    assert sorted(set(surface()) - set(PROMISED.read_text().splitlines())) == []


if __name__ == "__main__":
    print(*sorted({*surface(), *PROMISED.read_text().splitlines()}), sep="\n")
