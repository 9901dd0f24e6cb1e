"""What a study showed, in sentences that its table bears out."""

import math
from collections.abc import Sequence
from statistics import geometric_mean

from ...common.figures import number
from .measures import Group, Measure, best_cost, ending, is_finished, score, shown_bound

_ALIKE = 1.3  # Repeated runs' times differ by about this factor.
_MOST = {
    "seconds": "the fastest",
    "evaluations": "the one with the fewest evaluations",
    "nodes": "the one with the smallest tree",
}


def listed(labels: Sequence[str]) -> str:
    quoted = [f"'{label}'" for label in labels]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))


def winners(measure: Measure, group: Group) -> list[str]:
    """An unfinished run's bound and layout hold, but its time and work are not yet known."""
    scores = {label: score(measure, result, group) for label, result in group.items()}
    values = {
        label: own.value
        for label, own in scores.items()
        if own.value is not None
        and own.value < math.inf
        and (own.is_finished or measure in ("gap", "cost"))
    }
    return [label for label, value in values.items() if value == min(values.values())]


def headline(measure: Measure, groups: Sequence[Group], is_brief: bool = False) -> str:
    """Over all instances."""
    where = {1: f"on {next(iter(groups[0].values())).instance}", 2: "on both instances"}.get(
        len(groups), f"on all {len(groups)} instances"
    )
    best = [label for label in groups[0] if all(label in winners(measure, own) for own in groups)]
    if measure not in ("gap", "cost"):
        return _about_effort(measure, groups, where, is_brief)
    what = "the strongest bound" if measure == "gap" else "the best layout"
    if not best:
        return f"No variant has {what} {where}"
    if measure == "gap" and all(score(measure, own[best[0]], own).value == 0 for own in groups):
        verb = "close{} the gap"
    else:
        verb = f"give{{}} {what}"
    is_cut = any(not score(measure, r, own).is_finished for own in groups for r in own.values())
    where += ", within the runs' limits" * is_cut
    if len(best) == len(groups[0]):
        return f"Every variant {verb.format('s')} {where}"
    who = f"Only {listed(best)}" if len(best) <= 3 else f"{len(best)} of {len(groups[0])} variants"
    return f"{who} {verb.format('s' * (len(best) == 1))} {where}"


def _about_effort(measure: Measure, groups: Sequence[Group], where: str, is_brief: bool) -> str:
    means = {}
    for label in groups[0]:
        scores = [score(measure, own[label], own) for own in groups if label in own]
        if len(scores) == len(groups) and all(
            s.is_finished and s.value is not None for s in scores
        ):
            means[label] = geometric_mean([max(own.value or 0, 0.01) for own in scores])
    if not means:
        return f"No variant finishes {where} within its limits"
    if len(means) == 1 < len(groups[0]):
        return f"Only {listed(list(means))} finishes {where} within its limits"
    first, last = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    ratio, unfinished = means[last] / means[first], len(groups[0]) - len(means)
    rest = f"; {unfinished} did not finish" * bool(unfinished)
    noun = {"seconds": "time"}.get(measure, measure)
    if ratio < _ALIKE:
        who = f"{len(means)} variants are" if unfinished else "All variants are"
        return f"{who} within {100 * (_ALIKE - 1):.0f}% of each other in {noun}{rest}"
    times = f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.1f}"
    tied = [label for label, mean in means.items() if mean == means[first]]
    least = "the least time" if measure == "seconds" else f"the fewest {noun}"
    who = listed(tied) if len(tied) <= 2 else f"{len(tied)} variants"
    average = " on average" * (len(groups) > 1)
    verb, more = "need" + "s" * (len(tied) == 1), "much" if measure == "seconds" else "many"
    return f"{who} {verb} {least}{average}" + f", and '{last}' {times} times as {more}{rest}" * (
        not is_brief
    )


def conclusion(measure: Measure, group: Group) -> str:
    """For one instance. It names the runs that it leaves out."""
    if measure == "cost":
        return _about_layouts(group)
    finished = {label: result for label, result in group.items() if is_finished(result)}
    others = [f"'{label}' ({ending(r)})" for label, r in group.items() if label not in finished]
    left_out = f" Left out, as unfinished: {', '.join(others)}." * bool(others)
    if not finished:
        return "no variant finished." + left_out
    top = max(result.lower_bound for result in finished.values())
    tied = {k: r for k, r in finished.items() if r.lower_bound >= top * (1 - 1e-6)}
    proved = {label: result for label, result in tied.items() if result.status == "optimal"}
    tied, what = (proved, "prove the optimum") if proved else (tied, "finish at the best bound")
    bound = (
        number(next(iter(proved.values())).upper_bound)
        if proved
        else number(max(map(shown_bound, tied.values())))
    )
    effort: Measure = measure if measure in _MOST else "seconds"
    scores = {label: score(effort, result, group) for label, result in tied.items()}
    first, *rest = sorted(scores, key=lambda label: scores[label].value or 0)
    text = f"{len(tied)} of {len(group)} {what}, {bound}; "
    text += f"{_MOST[effort]} is '{first}' at {scores[first].text}"
    if rest and scores[rest[-1]].value != scores[first].value:
        text += f", and '{rest[-1]}' takes {scores[rest[-1]].text}"
    if len(tied) < len(finished):
        weakest = min(finished, key=lambda label: finished[label].raw_bound)
        bound = number(shown_bound(finished[weakest]))
        text += f". The weakest finished bound is {bound}, from '{weakest}'"
    return f"{text}.{left_out}"


def _about_layouts(group: Group) -> str:
    best, worst = best_cost(group), max(group, key=lambda label: group[label].upper_bound)
    cut = [label for label, result in group.items() if not score("cost", result, group).is_finished]
    left_out = f" Cut short: {listed(cut)}." if cut else ""
    if group[worst].upper_bound == best:
        return f"every variant finds a layout of cost {number(best)}.{left_out}"
    firsts = [label for label, result in group.items() if result.upper_bound == best]
    excess = score("cost", group[worst], group).text
    text = f"the best layout, {number(best)}, comes from {listed(firsts)}"
    return f"{text}; '{worst}' is {excess} above it.{left_out}"
