"""A method's options: their descriptions, their ranges, and reading them from text."""

import math
from dataclasses import field, fields, replace
from numbers import Integral, Real
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from .errors import InputError, unknown
from .relaxation.cut import CutFamily

Value = TypeVar("Value")

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def option(default: Value, about: str, least: float = 0, most: float = math.inf) -> Value:
    """A dataclass field with a description and, for a number, its range."""
    return field(default=default, metadata={"about": about, "least": least, "most": most})


def with_options(method: Any, name: str, values: dict[str, Any]) -> Any:
    """A copy of `method` with other options, each given as a value or as text."""
    known = {entry.name: entry for entry in fields(method)}
    types = get_type_hints(type(method))
    checked = {}
    for given, value in values.items():
        key = given.replace("-", "_")
        if key not in known:
            raise unknown(f"option of {name}", given, known)
        checked[key] = _convert(f"{name}.{key}", value, types[key])
        least = known[key].metadata.get("least", -math.inf)
        most = known[key].metadata.get("most", math.inf)
        if types[key] in (int, float) and not least <= checked[key] <= most:
            span = f"from {least:g} " + ("up" if most == math.inf else f"to {most:g}")
            raise InputError(f"{name}.{key} must be {span}, not {value}")
    return replace(method, **checked)


def split_setting(setting: str, form: str) -> tuple[str, str, str]:
    """The three parts of `method.option=value`. `form` is how an error spells the value."""
    key, equals, value = setting.partition("=")
    method, dot, name = key.strip().partition(".")
    if not (equals and dot):
        raise InputError(f"expected METHOD.OPTION={form}, not '{setting}'")
    return method, name, value.strip()


def choices(kind: Any) -> tuple[str, ...]:
    """The words that an option of this type takes, if it takes words."""
    if get_origin(kind) is tuple:
        return choices(get_args(kind)[0])
    if get_origin(kind) is Union:
        return choices(get_args(kind)[0])
    return get_args(kind) if get_origin(kind) is Literal else ()


def as_text(value: Any) -> str:
    """A value as `--set` takes it."""
    if isinstance(value, tuple | list):
        return "+".join(map(str, value)) or "none"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _convert(name: str, value: Any, kind: Any) -> Any:
    if get_origin(kind) is tuple:
        if isinstance(value, str):
            value = [] if value in ("", "none") else value.replace(",", "+").split("+")
        if isinstance(value, CutFamily | type):
            value = [value]
        if not isinstance(value, tuple | list):
            raise InputError(f"{name} must be a list, not '{value}'")
        return tuple(_convert(name, entry, get_args(kind)[0]) for entry in value)
    if CutFamily in (kind, *get_args(kind)):
        word = str(value).strip().lower()
        is_ours = isinstance(value, str) and word in choices(kind)
        return word if is_ours else CutFamily.from_option(name, value, choices(kind))
    if get_origin(kind) is Literal:
        word = str(value).strip().lower()
        if word not in get_args(kind):
            raise unknown(f"value of {name}", str(value), get_args(kind))
        return word
    if kind is bool:
        if str(value).lower() not in _TRUTH:
            raise InputError(f"{name} must be true or false, not '{value}'")
        return _TRUTH[str(value).lower()]
    if kind in (int, float):
        try:
            if isinstance(value, (str, Integral if kind is int else Real)):
                number = kind(value)
                if math.isfinite(number):
                    return number
        except (ValueError, OverflowError):
            pass
        raise InputError(f"{name} must be a {'whole ' * (kind is int)}number, not '{value}'")
    return value
