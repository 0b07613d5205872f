"""Frozen dataclasses whose fields are checked against their annotations."""

import contextlib
import dataclasses
import functools
import re
from typing import Annotated, Any, get_args, get_type_hints

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, TypeAdapter, ValidationError

from .errors import ConfigError

Fraction = Annotated[float, Field(ge=0, le=1)]

_RULES = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False, coerce_numbers_to_str=True)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Parameters:
    """Checks and converts each field by its annotation, such as ``PositiveInt`` or ``Literal[...]``.

    For a rule that spans fields, override ``__post_init__`` and call this one first.
    """

    def __post_init__(self) -> None:
        for name, adapter in _adapters(type(self)).items():  # type: ignore[arg-type]
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, _validated(adapter, value))
            except ValidationError as error:
                reasons = "; or ".join(dict.fromkeys(issue["msg"] for issue in error.errors()))
                raise ConfigError(
                    f"{type(self).__name__}: {name}={value!r} is not valid. {reasons}."
                ) from None


def _validated(adapter: TypeAdapter[Any], value: object) -> Any:
    """A choice among words, such as a unit, may be typed in capitals."""
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        if isinstance(value, str) and any(issue["type"] == "literal_error" for issue in error.errors()):
            with contextlib.suppress(ValidationError):
                return adapter.validate_python(value.strip().lower())
        raise


@functools.cache
def _adapters(owner: type) -> dict[str, TypeAdapter[Any]]:
    hints = get_type_hints(owner, include_extras=True)
    return {
        field.name: _adapter(hints[field.name])
        for field in dataclasses.fields(owner)
        if field.init and field.repr
    }


def _adapter(hint: Any) -> TypeAdapter[Any]:
    if dataclasses.is_dataclass(hint):
        return TypeAdapter(Annotated[Any, PlainValidator(functools.partial(_nested, hint))])
    if set(get_args(hint)) - {type(None)} == {int, str}:  # a column, by number or by name
        hint = Annotated[hint, BeforeValidator(_unquoted_number)]
    return TypeAdapter(hint, config=_RULES)


def _unquoted_number(value: object) -> object:
    return int(value) if isinstance(value, str) and re.fullmatch(r"\s*-?\d+\s*", value) else value


def _nested(owner: Any, value: Any) -> object:
    if isinstance(value, owner):
        return value
    try:
        return owner(**value)
    except TypeError as error:
        raise ValueError(f"give a {owner.__name__} or a dict of its fields ({error})") from None


def parameters_of(instance: object) -> dict[str, Any]:
    """The settings of a dataclass. Fields with ``repr=False`` hold state, such as a fitted model."""
    if not dataclasses.is_dataclass(instance):
        return {}
    fields = dataclasses.fields(instance)
    return {field.name: getattr(instance, field.name) for field in fields if field.init and field.repr}
