"""The fields of a result that let it be shown and drawn without its instance."""

import math
from typing import Any

import numpy as np

from .arrays import Floats
from .decimals import as_written
from .instance import Instance, with_flows
from .middles import MiddleCosts
from .one_way import OneWay, plant_of
from .problem import Problem
from .result import Unsorted
from .today import Arrangement, Today

_MOST_FLOWS = 40
_ROUNDING = 1e-14


def about_layout(instance: Problem, order: tuple[int, ...]) -> dict[str, Any]:
    """`order` is empty for a run that found no layout."""
    if order and instance.current:
        order = _nearest_to_today(instance, order, instance.current)
    elif order and isinstance(instance, Instance) and instance.has_directions:
        order = _with_the_flow(instance, order)
    return about_plan(instance, _packed(order))


def about_plan(instance: Problem, plan: Arrangement) -> dict[str, Any]:
    plant, order = plant_of(instance), tuple(f + 1 for f in plan.order)
    n, is_one_way = len(instance.labels), isinstance(instance, OneWay)
    flows = np.zeros(1)
    if plant is not None:
        flows = (plant.given_flows if is_one_way else np.triu(plant.flows)).ravel()
    count = min(int(np.count_nonzero(flows)), 2 * len(order), _MOST_FLOWS)
    heaviest = sorted(np.argpartition(-flows, count)[:count].tolist(), key=lambda at: -flows[at])
    return {
        "instance": instance.name,
        "n": n,
        "objective": instance.objective,
        "offset": instance.offset,
        "backtracking": _by_direction(instance, plan) if isinstance(instance, OneWay) else None,
        "unsorted": _unsorted(instance),
        "order": order,
        "names": _names(instance, order),
        "positions": centres(instance, plan),
        "lengths": tuple(float(instance.lengths[f - 1]) for f in order),
        "heaviest_flows": tuple((at // n + 1, at % n + 1, float(flows[at])) for at in heaviest),
        "notes": instance.notes,
        "guesses": instance.guesses,
        "read_as": instance.read_as,
        "rules": tuple(rule.row(instance.names) for rule in instance.stated_rules) or None,
        "current": instance.today and _compared(instance, plan, instance.today),
    }


def _names(instance: Problem, order: tuple[int, ...]) -> tuple[str, ...] | None:
    return instance.names and tuple(instance.names[f - 1] for f in order)


def _unsorted(problem: Problem) -> Unsorted | None:
    if not (isinstance(problem, MiddleCosts) and problem.objective.startswith("anti-robinson")):
        return None
    return Unsorted(problem.given, problem.cost(problem.current or range(1, problem.n + 1)))


def _each_way(flows: Any, order: tuple[int, ...]) -> tuple[float, float]:
    """The sums of what runs rightward, and of what runs leftward."""
    place = np.argsort(order)
    is_rightward = place[:, None] < place
    return float(flows.sum(where=is_rightward)), float(flows.sum(where=is_rightward.T))


def _with_the_flow(instance: Instance, order: tuple[int, ...]) -> tuple[int, ...]:
    """Its mirror image, if more flow runs from left to right there and the rules allow it."""
    forward, backward = _each_way(instance.given_flows, order)
    is_better = backward > forward * (1 + 1e-12) and not instance.broken_rules(order[::-1])
    return order[::-1] if is_better else order


def _by_direction(problem: OneWay, plan: Arrangement) -> dict[str, Any]:
    """The shares are of the flow. The travel is flow times distance, before the factor."""
    figures: list[float | None] = [None] * 4
    if order := plan.order:
        flows = problem.instance.given_flows
        at = np.array(centres(problem, plan))[np.argsort(order)]
        travel = _each_way(flows * np.abs(at[:, None] - at), order)
        amounts = _each_way(flows, order)
        figures = [*(own / (sum(amounts) or 1) for own in amounts), *travel]
    keys = ("forward_share", "backward_share", "forward_travel", "backward_travel")
    return {"factor": problem.factor, **dict(zip(keys, figures, strict=True))}


def _packed(order: tuple[int, ...]) -> Arrangement:
    return Arrangement.packed([f - 1 for f in order])


def centres(instance: Problem, plan: Arrangement) -> tuple[float, ...]:
    """From left to right, measured as today's positions are."""
    start = instance.today.start if instance.today else 0
    if not (plan.order and (start or any(plan.free))):
        return instance.positions([f + 1 for f in plan.order]) if plan.order else ()
    lefts = instance.lefts(plan)
    return tuple(float(start + lefts[f] + as_written(instance.lengths[f]) / 2) for f in plan.order)


def cost_of(instance: Problem, plan: Arrangement) -> float:
    cost = instance.cost([f + 1 for f in plan.order])
    for at, free in enumerate(plan.free):
        if free:
            across = passing_costs(instance)[np.ix_(plan.order[:at], plan.order[at:])]
            cost += float(free) * float(across.sum())
    return cost


def passing_costs(problem: Problem) -> Floats:
    """For i left of j, the cost of each unit of distance between them."""
    if isinstance(problem, OneWay):
        flows = problem.instance.given_flows
        return np.asarray(flows + problem.factor * flows.T)
    return with_flows(problem).flows


def saving_of(today: float, cost: float) -> float:
    digits = 12 - math.floor(math.log10(abs(today) or 1))  # Past these a cost is noise.
    return round(today - cost, digits) + 0.0


def _nearest_to_today(
    instance: Problem, order: tuple[int, ...], today: tuple[int, ...]
) -> tuple[int, ...]:
    """Of the order, its mirror image, and today's own if that costs no more."""
    most = instance.price(instance.layout_of(order)) * (1 + _ROUNDING)
    others = order[::-1], today, today[::-1]
    equals = [own for own in others if instance.price(instance.layout_of(own)) <= most]
    allowed = [order, *(own for own in equals if not instance.broken_rules(own))]
    shifts = {own: instance.shifts(_packed(own)) for own in allowed}
    return min(allowed, key=lambda own: (sum(map(bool, shifts[own])), sum(shifts[own])))


def _compared(instance: Problem, plan: Arrangement, today: Today) -> dict[str, Any]:
    """docs/commands.md describes the keys. A search for plans fills the last two."""
    before, cost = today.arrangement, cost_of(instance, today.arrangement)
    order, positions = tuple(f + 1 for f in before.order), centres(instance, before)
    saving = saving_of(cost, cost_of(instance, plan)) if plan.order else None
    shifts = instance.shifts(plan) if plan.order else []
    was = dict(zip(before.order, positions, strict=True))

    def label(f: int) -> str | int:
        return instance.names[f] if instance.names else f + 1

    moves = [
        {"facility": label(f), "from": was[f], "to": centre}
        for f, centre in zip(plan.order, centres(instance, plan), strict=True)
        if shifts[f]
    ]
    return {
        "order": list(order),
        "names": instance.names and list(_names(instance, order) or ()),
        "cost": cost,
        "saving": saving,
        "saving_share": saving and saving / (abs(cost) or 1),
        "moved": [move["facility"] for move in moves],
        "broken_rules": list(map(list, instance.rules_broken_in(before))),
        "positions": list(positions),
        "moves": moves,
        "new": list(map(label, sorted(today.new))),
        "gone": list(today.gone),
        "start": float(today.start),
        "free": list(map(float, before.free)),
        "plan_free": list(map(float, plan.free)) if plan.order else [],
        "max_moves": instance.max_moves,
        "fewest_moves_proved": False,
        "curve": [],
    }
