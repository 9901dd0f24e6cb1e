"""The fields of a result that let it be shown and drawn without its instance."""

import math
from typing import Any

import numpy as np

from .instance import Instance

_MOST_FLOWS = 40
_ROUNDING = 1e-14


def about_layout(instance: Instance, order: tuple[int, ...]) -> dict[str, Any]:
    """`order` is empty for a run that found no layout."""
    if order and instance.current:
        order = _nearest_to_today(instance, order, instance.current)
    flows = np.triu(instance.flows).ravel()
    count = min(int(np.count_nonzero(flows)), 2 * len(order), _MOST_FLOWS)
    heaviest = sorted(np.argpartition(-flows, count)[:count].tolist(), key=lambda at: -flows[at])
    return {
        "instance": instance.name,
        "order": order,
        "names": _names(instance, order),
        "positions": instance.positions(order) if order else (),
        "lengths": tuple(float(instance.lengths[f - 1]) for f in order),
        "heaviest_flows": tuple(
            (at // instance.n + 1, at % instance.n + 1, float(flows[at])) for at in heaviest
        ),
        "notes": instance.notes,
        "guesses": instance.guesses,
        "read_as": instance.read_as,
        "rules": tuple(rule.row(instance.names) for rule in instance.rules) or None,
        "current": instance.current and _compared(instance, order, instance.current),
    }


def _names(instance: Instance, order: tuple[int, ...]) -> tuple[str, ...] | None:
    return instance.names and tuple(instance.names[f - 1] for f in order)


def _shifts(instance: Instance, order: tuple[int, ...], today: tuple[int, ...]) -> Any:
    """How far each facility of `order` must be carried."""
    before = np.array(instance.positions(today))[np.argsort(today)]
    shifts = np.abs(instance.positions(order) - before[np.array(order) - 1])
    return np.where(shifts > instance.n * _ROUNDING * instance.widths.sum(), shifts, 0)


def _nearest_to_today(
    instance: Instance, order: tuple[int, ...], today: tuple[int, ...]
) -> tuple[int, ...]:
    """Of the order, its mirror image, and today's own if that costs no more."""
    is_as_good = instance.cost(today) <= instance.cost(order) * (1 + _ROUNDING)
    equals = [order, order[::-1], *([today, today[::-1]] if is_as_good else [])]
    allowed = [own for own in equals if not instance.broken_rules(own)]
    return min(allowed, key=lambda own: _shifts(instance, own, today).sum())


def _compared(instance: Instance, order: tuple[int, ...], today: tuple[int, ...]) -> dict[str, Any]:
    cost = instance.cost(today)
    digits = 12 - math.floor(math.log10(cost or 1))  # Past these a cost is noise.
    saving = round(cost - instance.cost(order), digits) + 0.0 if order else None
    moved = np.array(order)[_shifts(instance, order, today) > 0].tolist() if order else []
    return {
        "order": list(today),
        "names": instance.names and list(_names(instance, today) or ()),
        "cost": cost,
        "saving": saving,
        "saving_share": saving and saving / (cost or 1),
        "moved": [instance.names[f - 1] if instance.names else f for f in moved],
        "broken_rules": list(map(list, instance.broken_rules(today))),
    }
