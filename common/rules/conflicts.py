"""A layout to start from, or else few rules that contradict each other."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ..errors import InputError
from .feasibility import Budget, find_layout
from .rule import Rule, row_text
from .ruleset import Rules

_STEPS = 1_000_000  # About half a second.


def starting_layout(rules: Rules, names: Sequence[str] | None) -> list[int] | None:
    """None if neither a layout nor a contradiction is quick to find."""
    answer = find_layout(rules, Budget(_STEPS))
    if isinstance(answer, list):
        return answer
    conflict = list(rules) if answer == "none" else _conflicting_part(rules)
    conflict = _smaller_conflict(rules, _without_needless(rules, conflict))
    if not conflict:
        return None
    rows = "; ".join(f"'{row_text(rule.row(names))}'" for rule in conflict)
    if len(conflict) == 1:
        raise InputError(f"no layout can keep the rule {rows}")
    raise InputError(f"these {len(conflict)} rules contradict each other: {rows}")


def _contradict(rules: Rules, some: Sequence[Rule], budget: Budget) -> bool:
    share = Budget(allowed := min(budget.steps, _STEPS // 10))
    answer = find_layout(rules.only(some), share) if allowed > 0 else "unknown"
    budget.steps -= allowed - share.steps + 100  # The search's set-up.
    return answer == "none"


def _conflicting_part(rules: Rules) -> list[Rule]:
    """Rules on other facilities multiply the search's work, so each part is tried alone."""
    budget = Budget(_STEPS)
    return next((part for part in _parts(rules) if _contradict(rules, part, budget)), [])


def _parts(rules: Rules) -> Iterator[list[Rule]]:
    """Rules are linked by a facility, and then also by naming places."""
    for placed in (set(), {f for f, _ in rules.places}):
        part = list(range(rules.n))
        for members in (placed, *(rule.facilities for rule in rules)):
            joined = {part[f] for f in members}
            part = [min(joined) if own in joined else own for own in part]
        for own in sorted({part[f] for f in rules.facilities}):
            yield [rule for rule in rules if part[rule.facilities[0]] == own]


def _without_needless(rules: Rules, conflict: list[Rule]) -> list[Rule]:
    budget, step = Budget(2 * _STEPS), len(conflict)
    while step > 1:
        step = (step + 1) // 2
        for first in reversed(range(0, len(conflict), step)):
            if _contradict(rules, rest := conflict[:first] + conflict[first + step :], budget):
                conflict = rest
    return conflict


def _smaller_conflict(rules: Rules, known: list[Rule]) -> list[Rule]:
    budget = Budget(2 * _STEPS)
    for size in range(1, len(known or rules)):
        for some in combinations(rules, size):
            if budget.steps <= 0:
                return known
            if _contradict(rules, some, budget):
                return list(some)
    return known
