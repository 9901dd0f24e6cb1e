"""A plan against today's layout: its moves, and the saving against their number."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from ...common.figures import bound_text, number
from ...common.result import Result
from ...common.rules.rule import row_text
from .table import Table
from .wording import Units, cost_title, counted, with_unit

Point = dict[str, Any]

FEWEST_NOT_PROVED = "not proved: another layout of this cost may have fewer or shorter moves"
_MOST_POINTS = 8
_FIRST_POINTS = 4  # A planner asks first what a few moves would save.


def today_of(result: Result) -> dict[str, Any]:
    """`Result.current`, with the keys that a stored result may lack."""
    today = result.current or {}
    if not (today and result.order) or "positions" in today:
        return today
    lengths = dict(zip(result.order, result.lengths, strict=True))
    row = result.positions[-1] + result.lengths[-1] / 2
    clearance = (row - sum(result.lengths)) / max(result.n - 1, 1)
    edges = accumulate((lengths[f] + clearance for f in today["order"]), initial=0.0)
    was = {f: edge + lengths[f] / 2 for f, edge in zip(today["order"], edges, strict=False)}
    moves = [
        {"facility": label, "from": was[f], "to": centre}
        for f, label, centre in zip(result.order, result.labels, result.positions, strict=True)
        if label in map(str, today["moved"])
    ]
    return today | {
        "positions": list(was.values()),
        "moves": moves,
        "new": [],
        "gone": [],
        "start": 0.0,
        "free": [0.0] * (result.n + 1),
        "plan_free": [0.0] * (result.n + 1),
        "max_moves": None,
        "fewest_moves_proved": False,
        "curve": [],
    }


def places_today(result: Result) -> list[int | str]:
    """Along the plan's order."""
    today = today_of(result)
    places = {f: place for place, f in enumerate(today["order"], 1)}
    new = set(map(str, today["new"]))
    both = zip(result.order, result.labels, strict=True)
    return ["new" if label in new else places[f] for f, label in both]


def changes(result: Result) -> list[tuple[str, float | None, float | None]]:
    """Each facility with its centre today and in the plan. New and leaving ones lack one."""
    today, centres = today_of(result), dict(zip(result.labels, result.positions, strict=True))
    return [
        *((str(move["facility"]), move["from"], move["to"]) for move in today["moves"]),
        *((str(label), None, centres[str(label)]) for label in today["new"]),
        *((name, None, None) for name in today["gone"]),
    ]


def shift(old: float, new: float) -> float:
    """Rightward, without the noise that a difference of decimals leaves."""
    return round(new - old, 12 - len(f"{max(abs(old), abs(new)):.0f}")) or new - old


def moves_table(result: Result, units: Units) -> Table:
    rows = []
    for label, old, new in changes(result):
        if new is None:
            rows.append([label, "", "", "leaves"])
        elif old is None:
            rows.append([label, "", number(new), "is new"])
        else:
            way = f"{number(abs(shift(old, new)))} {'right' if new > old else 'left'}"
            rows.append([label, number(old), number(new), way])
    titles = (with_unit(title, units.get("length")) for title in ("from centre", "to centre", "by"))
    return Table(["move", *titles], rows, (0, 3))


def is_the_plan(point: Point, result: Result) -> bool:
    own = tuple(point["order"]), list(point["free"])
    return own == (result.order, list(today_of(result)["plan_free"]))


def is_past_the_limit(point: Point, result: Result) -> bool:
    limit = today_of(result)["max_moves"]
    return limit is not None and point["moves"] > limit


def remark_on(point: Point, result: Result) -> str:
    if is_the_plan(point, result):
        return "the plan"
    return "over the limit" * is_past_the_limit(point, result)


def proof_text(point: Point) -> str:
    return "yes" if point["proved"] else f"no, bound {bound_text(point['lower_bound'])}"


def curve_table(result: Result) -> Table:
    curve = today_of(result)["curve"]
    rows = [
        [
            str(point["moves"]),
            number(point["cost"]),
            number(point["saving"]),
            f"{100 * point['saving_share']:.3g}%",
            proof_text(point),
            remark_on(point, result),
        ]
        for point in _few(curve, result)
    ]
    notes = [f"{len(rows)} of {len(curve)} points: --json and --report have all."]
    header = ["moves", cost_title(result), "saving", "share", "proved best", ""]
    return Table(header, rows, (4, 5), notes=notes * (len(rows) < len(curve)))


def _few(curve: Sequence[Point], result: Result) -> list[Point]:
    """The first, the last and the plan, and then those that fill the widest gaps in saving."""
    kept = {at for at, point in enumerate(curve) if is_the_plan(point, result)}
    kept |= {at for at in range(len(curve)) if at < _FIRST_POINTS or at == len(curve) - 1}

    def gap(at: int) -> float:
        return float(min(abs(curve[at]["cost"] - curve[other]["cost"]) for other in kept))

    while len(kept) < min(len(curve), _MOST_POINTS):
        kept.add(max(set(range(len(curve))) - kept, key=gap))
    return [curve[at] for at in sorted(kept)]


def against_today(result: Result) -> list[tuple[str, str]]:
    """Lines of a summary, each with its title."""
    if not (today := today_of(result)):
        return []
    lines = [("today", number(today["cost"]))]
    lines += [("today", f"breaks the rule {row_text(rule)}") for rule in today["broken_rules"]]
    if (limit := today.get("max_moves")) is not None:
        lines.append(("limit", f"at most {counted(limit, 'move')}"))
    if (saving := today["saving"]) is None:
        return lines
    share = f" ({100 * abs(today['saving_share']):.3g}%)" if today["cost"] or not saving else ""
    amount = number(abs(saving)) + share
    moved, new = (", ".join(map(str, today[key])) for key in ("moved", "new"))
    lines += [
        ("saving", amount if saving >= 0 else f"none: keeping the rules costs {amount} more"),
        ("moves", f"{len(today['moved'])} of {result.n}: {moved}" if moved else "none"),
        ("fewest", FEWEST_NOT_PROVED if moved and not today["fewest_moves_proved"] else ""),
        ("new", new),
        ("leaving", ", ".join(today["gone"])),
        ("free", _stretches(today["plan_free"], result.labels)),
    ]
    return [(title, text) for title, text in lines if text]


def _stretches(free: Sequence[float], labels: Sequence[str]) -> str:
    places = [f"before {labels[0]}", *(f"after {label}" for label in labels)]
    return ", ".join(f"{number(own)} {at}" for own, at in zip(free, places, strict=True) if own)
