"""The fields of a result that let it be shown and drawn without its instance."""

import math
from typing import Any

import numpy as np

from .instance import Instance
from .middles import MiddleCosts
from .one_way import OneWay, plant_of
from .problem import Problem
from .result import Unsorted

_MOST_FLOWS = 40
_ROUNDING = 1e-14


def about_layout(instance: Problem, order: tuple[int, ...]) -> dict[str, Any]:
    """`order` is empty for a run that found no layout."""
    plant = plant_of(instance)
    if order and instance.current:
        order = _nearest_to_today(instance, order, instance.current)
    elif order and isinstance(instance, Instance) and instance.has_directions:
        order = _with_the_flow(instance, order)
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
        "backtracking": _by_direction(instance, order) if isinstance(instance, OneWay) else None,
        "unsorted": _unsorted(instance),
        "order": order,
        "names": _names(instance, order),
        "positions": instance.positions(order) if order else (),
        "lengths": tuple(float(instance.lengths[f - 1]) for f in order),
        "heaviest_flows": tuple((at // n + 1, at % n + 1, float(flows[at])) for at in heaviest),
        "notes": instance.notes,
        "guesses": instance.guesses,
        "read_as": instance.read_as,
        "rules": tuple(rule.row(instance.names) for rule in instance.stated_rules) or None,
        "current": instance.current and _compared(instance, order, instance.current),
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


def _by_direction(problem: OneWay, order: tuple[int, ...]) -> dict[str, Any]:
    """The shares are of the flow. The travel is flow times distance, before the factor."""
    figures: list[float | None] = [None] * 4
    if order:
        flows = problem.instance.given_flows
        centres = np.array(problem.positions(order))[np.argsort(order)]
        travel = _each_way(flows * np.abs(centres[:, None] - centres), order)
        amounts = _each_way(flows, order)
        figures = [*(own / (sum(amounts) or 1) for own in amounts), *travel]
    keys = ("forward_share", "backward_share", "forward_travel", "backward_travel")
    return {"factor": problem.factor, **dict(zip(keys, figures, strict=True))}


def _shifts(instance: Problem, order: tuple[int, ...], today: tuple[int, ...]) -> Any:
    """How far each facility of `order` must be carried."""
    before = np.array(instance.positions(today))[np.argsort(today)]
    shifts = np.abs(instance.positions(order) - before[np.array(order) - 1])
    return np.where(shifts > instance.n * _ROUNDING * instance.widths.sum(), shifts, 0)


def _nearest_to_today(
    instance: Problem, order: tuple[int, ...], today: tuple[int, ...]
) -> tuple[int, ...]:
    """Of the order, its mirror image, and today's own if that costs no more."""
    most = instance.price(instance.layout_of(order)) * (1 + _ROUNDING)
    others = order[::-1], today, today[::-1]
    equals = [own for own in others if instance.price(instance.layout_of(own)) <= most]
    allowed = [order, *(own for own in equals if not instance.broken_rules(own))]
    return min(allowed, key=lambda own: _shifts(instance, own, today).sum())


def _compared(instance: Problem, order: tuple[int, ...], today: tuple[int, ...]) -> dict[str, Any]:
    cost = instance.cost(today)
    digits = 12 - math.floor(math.log10(abs(cost) or 1))  # Past these a cost is noise.
    saving = round(cost - instance.cost(order), digits) + 0.0 if order else None
    moved = np.array(order)[_shifts(instance, order, today) > 0].tolist() if order else []
    return {
        "order": list(today),
        "names": instance.names and list(_names(instance, today) or ()),
        "cost": cost,
        "saving": saving,
        "saving_share": saving and saving / (abs(cost) or 1),
        "moved": [instance.names[f - 1] if instance.names else f for f in moved],
        "broken_rules": list(map(list, instance.broken_rules(today))),
    }
