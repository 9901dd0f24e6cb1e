"""A route in one cell, such as Saw > Lathe > Paint."""

import re

from ....common.errors import InputError
from ....common.names import tidy
from ...account import quoted
from ..cells.contents import name_key

ARROWS = r"-+>|=+>|[>→⇒➔➜⟶»]+"
# From the surest. A hyphen or a space may as well stand within a name.
_SEPARATORS = (ARROWS, ";", r"\|", ",", r"\s[-–—]+\s", "[–—]", r"\s/\s", "-", "/", r"\s")


def split_routes(routes: list[str], known: set[str]) -> list[list[str]]:
    routes = [re.sub(r"""^[\[(](.*)[\])]$""", r"\1", route) for route in routes]
    separator = next((s for s in _SEPARATORS if any(re.search(s, r) for r in routes)), ARROWS)
    if known and all(name_key(route) in known for route in routes):
        return [[route] for route in routes]
    split = [_split(route, separator, known) for route in routes]
    steps = {name_key(step) for route in split for step in route}
    if separator in ("-", r"\s") and not steps <= known:
        are_numbers = [step.isdecimal() for step in steps]
        if any(are_numbers) and not all(are_numbers):
            route = next(
                r
                for r, own in zip(routes, split, strict=True)
                if any(name_key(step).isdecimal() for step in own)
            )
            raise InputError(
                f"in the route {quoted(route)}, names and steps cannot be told apart; put > "
                "between the steps, or give the names in a table of lengths"
            )
    return [
        [part for step in route for part in _split_again(step, steps, known)] for route in split
    ]


def _split(route: str, separator: str, known: set[str]) -> list[str]:
    """The longest known name wins over a separator within it."""
    pieces, steps, at = re.split(f"({separator})", route), [], 0
    while at < len(pieces):
        ends = range(min(at + 9, len(pieces)), at, -1)
        end = next(
            (e for e in ends if (e - at) % 2 and name_key("".join(pieces[at:e])) in known), at + 1
        )
        steps.append(tidy("".join(pieces[at:end])).strip("'\""))
        at = end + 1
    return [step for step in steps if step]


def _split_again(step: str, steps: set[str], known: set[str]) -> list[str]:
    """One route may use another separator than the rest."""
    if name_key(step) not in known:
        for separator in _SEPARATORS[:-1]:
            parts = _split(step, separator, known)
            is_sure = separator in _SEPARATORS[:5] and len(parts) > 2
            are_steps = [name_key(part) in steps | known for part in parts]
            if len(parts) > 1 and (is_sure or all(are_steps) or sum(are_steps) > 1):
                return parts
    return [step]
