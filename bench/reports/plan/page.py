"""The plan as one page that holds all it needs."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np

from ....common.decimals import as_written
from ....common.figures import number
from ....common.instance import with_flows
from ....common.one_way import plant_of
from ....common.problem import Problem
from ....common.result import Result
from ....common.rules.rule import Rule
from ....common.today import exact_widths
from ..moves import FEWEST_NOT_PROVED, proof_text, remark_on, today_of
from ..table import printable
from ..tables import lower_text
from ..templates import asset, template
from ..wording import cost_unit, counted

_SCRIPTS = ("layouts", "elements", "curve", "handing_on", "plan")  # The last one starts the page.


class _Items:
    """On the page a free stretch is one more item of the row, numbered after the facilities."""

    def __init__(self, problem: Problem) -> None:
        self._exact = {float(own): own for own in problem.today.stretches} if problem.today else {}
        self._numbers: dict[tuple[float, int], int] = {}  # By length, and rank among equals.

    def along(self, order: Sequence[int], free: Sequence[float]) -> list[int]:
        items, seen = [], Counter[float]()
        for at in range(len(order) + 1):
            if free and (length := free[at]):
                seen[length] += 1
                own = self._numbers.setdefault((length, seen[length]), len(self._numbers))
                items.append(len(order) + own)
            items += [f - 1 for f in order[at : at + 1]]
        return items

    @property
    def stretches(self) -> list[Fraction]:
        return [self._exact.get(length) or as_written(length) for length, _ in self._numbers]


def as_page(problem: Problem, result: Result) -> bytes:
    instance, today, items = (
        with_flows(plant_of(problem) or problem),
        today_of(result),
        _Items(problem),
    )
    flows = instance.given_flows if result.backtracking else np.triu(instance.flows)
    i, j = np.nonzero(flows)
    turn = np.argsort(-flows[i, j], kind="stable")
    units = {what: printable(unit) for what, unit in problem.units.items()}
    data: dict[str, Any] = {
        "names": list(map(printable, instance.labels)),
        "clearance": instance.clearance,
        "start": today.get("start", 0),
        "units": units | {"cost": cost_unit(units)},
        "flows": [i[turn].tolist(), j[turn].tolist(), flows[i, j][turn].tolist()],
        "backtracking": result.backtracking and result.backtracking["factor"],
        "order": items.along(result.order, today.get("plan_free", ())),
        "today": items.along(today["order"], today["free"]) if today else None,
        "new": sorted(problem.today.new) if problem.today else [],
        "gone": list(map(printable, today.get("gone", ()))),
        "isOptimal": result.status == "optimal",
        "curve": [
            {key: point[key] for key in ("moves", "cost", "saving", "saving_share", "proved")}
            | {"order": items.along(point["order"], point["free"])}
            | {"proof": proof_text(point), "remark": remark_on(point, result)}
            for point in today.get("curve", ())
        ],
    }
    data["lengths"] = [*instance.lengths.tolist(), *map(float, items.stretches)]
    data |= _rules(problem, data["names"], items.stretches, units.get("length"))
    page = template("plan/plan.html").render(
        result=result,
        today=today,
        data=data,
        bound=lower_text(result),
        layouts=_layouts_in_question(result),
        fewest_not_proved=FEWEST_NOT_PROVED,
        script="\n".join(asset(f"plan/{name}.js") for name in _SCRIPTS),
    )
    return str(page).encode()


def _layouts_in_question(result: Result) -> str:
    """Those for which the bound and `optimal` hold."""
    today, own = today_of(result), ["keeps the rules"] * bool(result.rules)
    if (limit := today.get("max_moves")) is not None:
        own.append(f"has at most {counted(limit, 'move')}")
    own += ["leaves the free stretches whole"] * any(today.get("free", ()))
    return f"layout that {' and '.join(own)}" if own else "layout"


def _rules(
    problem: Problem, labels: list[str], stretches: list[Fraction], unit: str | None
) -> dict[str, Any]:
    """Widths and rooms are whole numbers of one unit, as text: a double may be too short."""
    rules = problem.stated_rules
    widths = [*exact_widths(problem.lengths.tolist()[: len(labels)], problem.clearance), *stretches]
    rooms = {rule: rules.width_between(rule) for rule in rules if rule.kind == "apart"}
    per_length = lcm(*(own.denominator for own in (*widths, *rooms.values())))
    listed = [
        rule._asdict()
        | {"text": _in_words(rule, labels, unit), "need": str(rooms.get(rule, 0) * per_length)}
        | {"note": printable(problem.rule_notes.get(rule.row(problem.names), ""))}
        for rule in rules
    ]
    if (limit := problem.max_moves) is not None:
        text = f"The limit of {counted(limit, 'move')}"
        listed.append({"kind": "limit", "facilities": [], "value": limit, "text": text})
    return {"sizes": [str(width * per_length) for width in widths], "rules": listed}


def _in_words(rule: Rule, labels: list[str], unit: str | None) -> str:
    first, *others = (labels[f] for f in rule.facilities)
    value, last = number(rule.value or 0), (others or [""])[-1]
    length = f"{value} {unit}" if unit else value
    room = "are not neighbours" if rule.value is None else f"have at least {length} between them"
    return {
        "first": f"{first} is at the left end",
        "last": f"{first} is at the right end",
        "place": f"{first} is in place {value}",
        "before": f"{first} is left of {last}",
        "directly-before": f"{first} is directly left of {last}",
        "together": f"{', '.join([first, *others[:-1]])} and {last} stand together",
        "apart": f"{first} and {last} {room}",
        "stay": f"{first} stays where it is",
    }[rule.kind]
