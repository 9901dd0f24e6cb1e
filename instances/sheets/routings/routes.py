"""A route in one cell, such as Saw > Lathe > Paint, and what its steps may hide."""

import re
import shlex
from collections.abc import Callable
from typing import NamedTuple

from ....common.errors import InputError
from ....common.names import tidy
from ...account import quoted
from ..cells.contents import name_key
from ..table import Context

ARROWS = r"-+>|=+>|[>→⇒➔➜⟶»]+"
# From the surest. Those past the third may as well stand within a name.
_SEPARATORS = (ARROWS, ";", r"\|", ",", r"\s[-–—]+\s", "[–—]", r"\s/\s", "-", "/", r"\s")
_ALTERNATIVES = r"(?i)\s*[/|]\s*|\s(?:or|oder|ou)\s"
_TIME = r"\s*[(\[]\s*\d[\d.,:]*\s*[^\W\d]{0,7}\.?[)\]]$"
_BY_NAMES = "give the names in a table of lengths"
_BY_ARROWS = f"put > between the steps, or {_BY_NAMES}"

Fault = Callable[[int, str], InputError]  # Of a route, by its row.


class Route(NamedTuple):
    rows: list[int]
    steps: list[str]


def split_routes(texts: dict[int, str], context: Context, fault: Fault) -> list[Route]:
    known, stated = context.known, context.request.separator
    texts = {row: re.sub(r"^[\[(](.*)[\])]$", r"\1", text) for row, text in texts.items()}
    texts = {row: re.sub(r"(['\"]), ?\1", ">", text) for row, text in texts.items()}  # A list.
    found = (s for s in _SEPARATORS if any(re.search(s, text) for text in texts.values()))
    separator = next(found, ARROWS)
    if stated:
        separator = ARROWS if re.fullmatch(ARROWS, stated) else re.escape(stated)
    if known and all(name_key(text) in known for text in texts.values()):
        return [Route([row], [text]) for row, text in texts.items()]
    routes = [Route([row], _split(text, separator, known)) for row, text in texts.items()]
    if stated:
        return routes
    steps = {name_key(step) for route in routes for step in route.steps}
    if separator not in _SEPARATORS[:3] and not steps <= known:
        route = max(routes, key=lambda own: len(own.steps))
        row, are_numbers = route.rows[0], [step.isdecimal() for step in steps]
        if separator in ("-", r"\s") and any(are_numbers) and not all(are_numbers):
            raise fault(row, f"names and steps cannot be told apart; {_BY_ARROWS}")
        if not all(re.fullmatch(r"[^\W\d]?\d*|[^\W\d]{2,3}\d+", step) for step in steps):
            mark = re.findall(separator, texts[row])[0]
            assumed = f"{quoted(texts[row])} was split at each '{mark}'"
            context.account.guess(assumed, _BY_ARROWS, _flag(mark.strip() or " "))
    return [
        Route(rows, [own for step in route for own in _split_again(step, steps, context)])
        for rows, route in routes
    ]


def plain_steps(routes: list[Route], context: Context, fault: Fault) -> list[Route]:
    """Without times in brackets. A choice of machines is refused."""
    is_stated, known = bool(context.request.separator), context.known
    unknown = {step for route in routes for step in route.steps if name_key(step) not in known}
    timed = {step: bare for step in unknown if (bare := re.sub(_TIME, "", step)) and bare != step}
    if timed and not all(name_key(bare) in known for bare in timed.values()):
        example, is_all = quoted(min(timed)), len(timed) == len(unknown)
        taken = f"the number was taken for {'no' if is_all else 'a'} part of the name"
        if not is_stated:
            context.account.guess(f"in {example}, {taken}", _BY_NAMES, _flag(">"))
        timed = timed if is_all else {}
    routes = [Route(rows, [timed.get(step, step) for step in steps]) for rows, steps in routes]
    names = known | {name_key(step) for route in routes for step in route.steps}
    for rows, steps in () if is_stated else routes:
        for at, step in enumerate(steps):
            if name_key(step) in known or len(choices := re.split(_ALTERNATIVES, step)) < 2:
                continue
            cause = "we do not model alternative machines: give each its own route and volume"
            if any(name_key(choice) in names for choice in choices):
                way = f"{quoted(step)} is a choice, and {cause}; if it is a name, say {_flag('>')}"
                raise fault(rows[min(at, len(rows) - 1)], way)
            context.account.guess(f"{quoted(step)} was taken for one machine", cause, _flag(">"))
    return routes


def _flag(separator: str) -> str:
    return f"--separator={shlex.quote(separator)}"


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


def _split_again(step: str, steps: set[str], context: Context) -> list[str]:
    """Routes that were typed by several hands have several separators."""
    for separator in _SEPARATORS[:-1] if name_key(step) not in context.known else ():
        parts = _split(step, separator, context.known)
        are_steps = sum(name_key(part) in steps | context.known for part in parts)
        is_long = separator in _SEPARATORS[:5] and len(parts) > 2
        if len(parts) > 1 and (is_long or are_steps > 1) and not re.search("[/|]", separator):
            if are_steps < len(parts) or not context.known:
                assumed = f"{quoted(step)} was taken for {len(parts)} steps"
                otherwise = f"it is one name ({_flag('>')})"
                context.account.guess(assumed, otherwise, "so in the file, with > between them")
            return parts
    return [step]
