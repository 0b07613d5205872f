"""What a class says of itself and of its parameters, read from its signature and docstrings."""

import dataclasses
import inspect
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from .configs import plain

REQUIRED = inspect.Parameter.empty

_SECTION = re.compile(r"^(?:Attributes|Args):\n((?:(?: .*)?\n)*)", re.MULTILINE)
_ENTRY = re.compile(r"^ {4}(\w+)(?: \(.*?\))?: (.*(?:\n {5,}.*)*)", re.MULTILINE)
_USUAL_MEANINGS = {
    "seed": "Fixes whatever is drawn at random.",
    "device": "auto, cpu, cuda, cuda:N or torch:cpu. It follows device= unless it is set here.",
    "model": "From ``treebench train``.",
}


@dataclass(frozen=True)
class ParameterHelp:
    """``default`` is a plain value, or ``REQUIRED``. ``choices`` are the words that it takes, if it takes some."""

    name: str
    default: Any
    meaning: str
    choices: tuple[str, ...]


def description_of(owner: type) -> str:
    """The class's docstring without its list of parameters."""
    return _SECTION.sub("", _docstring(owner)).strip()


def parameter_help(owner: type, settings: Mapping[str, Any]) -> Iterator[ParameterHelp]:
    """``settings`` take the place of the class's defaults. A nested dataclass gives dotted names."""
    meanings = dict(_USUAL_MEANINGS)
    for base in reversed(owner.__mro__):
        for section in _SECTION.findall(_docstring(base)):
            meanings |= {name: " ".join(text.split()) for name, text in _ENTRY.findall(section)}
    fields = (
        {each.name: each for each in dataclasses.fields(owner)} if dataclasses.is_dataclass(owner) else {}
    )
    for name, parameter in inspect.signature(owner).parameters.items():
        field = fields.get(name)
        is_state = name.startswith("_") or (field and not field.repr and name != "model")
        if is_state or parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        default = field.default_factory() if field and callable(field.default_factory) else parameter.default
        if dataclasses.is_dataclass(default) and dataclasses.is_dataclass(parameter.annotation):
            for inner in parameter_help(type(default), {**plain(default), **settings.get(name, {})}):
                meaning = inner.meaning or meanings.get(name, "")
                yield dataclasses.replace(inner, name=f"{name}.{inner.name}", meaning=meaning)
        else:
            default = settings.get(name, default if default is REQUIRED else plain(default))
            yield ParameterHelp(name, default, meanings.get(name, ""), _words(parameter.annotation))


def _docstring(owner: type) -> str:
    text = inspect.cleandoc(vars(owner).get("__doc__") or "")
    # A dataclass without a docstring is given its signature as one.
    return "" if text.startswith(f"{owner.__name__}(") else text + "\n"


def _words(annotation: Any) -> tuple[str, ...]:
    return tuple(map(str, get_args(annotation))) if get_origin(annotation) is Literal else ()
