"""Our own format, which alone keeps names and the clearance."""

import json
from difflib import get_close_matches
from itertools import repeat
from typing import Any

from ..common.errors import InputError
from ..common.instance import Instance
from ..common.problem import Problem
from .account import Account, quoted
from .graphs.networks import read_node_link
from .parsed import Parsed, Stated
from .planning.saved_today import SavedToday, exactly, saved_today, written
from .request import Request
from .sheets.cells.grid import make_grid
from .sheets.reader import read_sheets

# For today's layout, and flows whose sums would lose digits. Others keep 2 with rules, or else 1.
FORMAT = 3
_KINDS = {
    "lengths": list,
    "flows": list,
    "names": list,
    "name": str,
    "clearance": int | float,
    "rules": list,
}


def read_json(text: str, request: Request, account: Account) -> Parsed:
    """Also a list of records, which is a table, and networkx's node-link form."""
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not JSON that an instance could be") from None
    if content and isinstance(content, list) and all(isinstance(row, dict) for row in content):
        account.format = "JSON records"
        keys = list(dict.fromkeys(key for row in content for key in row))
        rows = ([_cell(row.get(key)) for key in keys] for row in [{k: k for k in keys}, *content])
        return read_sheets([make_grid(rows, delimiter=",")], set(), request, account)
    if not isinstance(content, dict):
        raise InputError("expected a JSON object with the keys 'lengths' and 'flows'")
    if isinstance(content.get("nodes"), list) and content.keys() & {"links", "edges"}:
        account.format = "node-link JSON"
        return read_node_link(content, request, account)
    return _own(content, account)


def _own(content: dict[str, Any], account: Account) -> Parsed:
    if content.get("kind") == "srflp-certificate":
        raise InputError("it is a certificate, and no instance; `verify` takes the instance first")
    version = str(content.get("format", 1)).removesuffix(".0")
    if version not in ("1", "2", "3"):
        raise InputError(f"its format is {content['format']}; this version reads 1 to {FORMAT}")
    reading = content.pop("reading", "auto") if version == "3" else "auto"
    if reading not in ("auto", "directed"):
        raise InputError("the key 'reading' must be 'auto' or 'directed'")
    today = content.pop("today", None) if version == "3" else None
    units, notes = content.get("units"), content.get("rule_notes")
    if isinstance(units, dict) and units.keys() <= {"length", "flow"}:
        account.units |= {of: str(unit) for of, unit in content.pop("units").items() if unit}
    rules = content.get("rules") or []
    has_notes = isinstance(notes, list) and isinstance(rules, list) and len(notes) == len(rules)
    notes = content.pop("rule_notes") if has_notes else repeat("")
    for key in [key for key in content if key not in ("format", *_KINDS)]:
        near = get_close_matches(key.strip().lower()[:99], _KINDS, 1, 0.75)
        if near and (near[0] not in content or key.strip().lower() in (near[0], near[0][:-1])):
            raise InputError(f"the key {quoted(key)} is unknown; did you mean '{near[0]}'?")
        account.pass_over(f"the key {quoted(key)}", "unknown", _count_numbers(content[key]))
    for key, kind in _KINDS.items():
        is_optional = key not in ("lengths", "flows") and content.get(key) is None
        if not is_optional and not isinstance(content.get(key), kind):
            raise InputError(f"the key '{key}' is missing or holds the wrong kind of value")
    account.use("the keys", ", ".join(key for key in _KINDS if content.get(key)))
    account.flows_from, account.lengths_from = "the key 'flows'", "the key 'lengths'"
    return Parsed(
        content["flows"],
        content["lengths"],
        content.get("names"),
        reading="directed" if reading == "directed" else "auto",
        clearance=content.get("clearance") or 0.0,
        name=content.get("name"),
        rules=tuple(
            Stated("", row, note=str(own or "")) for row, own in zip(rules, notes, strict=False)
        ),
        current=None if today is None else _today(today, len(content["lengths"])),
    )


def _today(content: Any, n: int) -> SavedToday:
    keys = ("order", "left_edges", "ends", "gone")
    if isinstance(content, dict) and content.keys() <= set(keys):
        order, lefts, ends, gone = parts = [content.get(key, []) for key in keys]
        if all(isinstance(part, list) for part in parts) and len(lefts) in (0, len(order)):
            found = [f - 1 for f in order if type(f) is int and 1 <= f <= n]
            if len(set(found)) == len(order) > 0:
                return SavedToday(
                    found, [*map(exactly, lefts)], [*map(exactly, ends)], tuple(map(str, gone))
                )
    raise InputError(
        f"the key 'today' needs an 'order' of different numbers from 1 to {n}, and may have lists "
        "'left_edges' (as many), 'ends' and 'gone'"
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if content.setdefault(key, value) not in (value,):  # NaN is in, though it is not equal.
            raise InputError(f"the key {quoted(key)} stands twice")
    return content


def _cell(value: Any) -> str:
    return "" if value is None else str(value)


def _count_numbers(value: Any) -> int:
    count, rest = 0, [value]
    while rest:
        own = rest.pop()
        if isinstance(own, list | dict):
            rest.extend(own.values() if isinstance(own, dict) else own)
        count += isinstance(own, int | float) and not isinstance(own, bool)
    return count


def json_text(instance: Instance) -> str:
    content = {
        "format": 2 if instance.rules else 1,
        "name": instance.name,
        "names": instance.names,
        "clearance": instance.clearance,
        "lengths": instance.lengths.tolist(),
        "flows": instance.flows.tolist(),
    }
    if not instance.has_exact_flows:
        content |= {"format": FORMAT, "flows": instance.given_flows.tolist(), "reading": "directed"}
    if instance.rules:
        content["rules"] = [rule.row(instance.names) for rule in instance.rules]
    notes = [instance.rule_notes.get(rule.row(instance.names), "") for rule in instance.rules]
    if any(notes):
        content["rule_notes"] = notes
    if instance.units:
        content["units"] = instance.units
    if instance.today:
        content |= {"format": FORMAT, "today": today_json(instance)}
    return json.dumps(content) + "\n"


def today_json(instance: Problem) -> dict[str, Any]:
    order, lefts, ends, gone = saved_today(instance)
    return {
        "order": [f + 1 for f in order],
        "left_edges": list(map(written, lefts)),
        "ends": list(map(written, ends)),
        "gone": list(gone),
    }
