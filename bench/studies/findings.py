"""What a study showed, in sentences that its table bears out."""

import math
from collections.abc import Sequence

from ...common.figures import number
from .measures import Group, Measure, best_cost, ending, is_finished, score, shown_bound
from .spread import FEWEST_SEEDS, Runs, beaten, best_of, overall, spreads_of, typical, winner

# The claim for a winner, for the worst where there is no winner, and for no difference.
_CLAIMS = {
    "seconds": ("is the fastest", "is slower than the best", "is faster"),
    "evaluations": (
        "needs the fewest evaluations",
        "needs more evaluations than the best",
        "needs fewer evaluations",
    ),
    "nodes": ("needs the smallest tree", "needs a larger tree than the best", "needs fewer nodes"),
    "cost": ("finds the best layouts", "finds worse layouts than the best", "finds better layouts"),
}


def listed(labels: Sequence[str]) -> str:
    quoted = [f"'{label}'" for label in labels]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))


def strongest(group: Group) -> list[str]:
    """By the bound, which holds even if its run is unfinished."""
    best = best_cost(group.values())
    gaps = {label: score("gap", result, best).value for label, result in group.items()}
    known = {label: gap for label, gap in gaps.items() if gap is not None and gap < math.inf}
    return [label for label, gap in known.items() if gap == min(known.values())]


def headline(measure: Measure, instances: Sequence[Runs]) -> str:
    """Over all instances. It has no figure that another seed would change."""
    if measure == "gap":
        return _strongest_overall([typical(measure, own) for own in instances], _where(instances))
    spreads = overall(measure, instances)
    if not any(own.is_finished for own in spreads.values()):
        return f"No variant finishes {_where(instances)} within its limits"
    if len(spreads) == 1:
        return f"Only {listed(list(spreads))} ran {_where(instances)}"
    if not any(own.is_measured for own in spreads.values()):
        return f"Fewer than {FEWEST_SEEDS} seeds cannot tell the variants apart"
    wins, loses, differs = _CLAIMS[measure]
    average = " on average" * (len(instances) > 1)
    if first := winner(measure, spreads):
        return f"'{first}' {wins}{average}"
    if behind := beaten(measure, spreads):
        return f"There is no clear winner, but '{behind[-1]}' {loses}{average}"
    return f"No variant {differs} than another{average}, beyond the spread of the seeds"


def conclusion(measure: Measure, runs: Runs) -> str:
    """For one instance."""
    if measure == "gap":
        return _about_bounds(typical(measure, runs))
    spreads, best = spreads_of(measure, runs), best_of(runs)
    medians = {label: score(measure, run, best) for label, run in typical(measure, runs).items()}
    behind = beaten(measure, spreads)
    ahead = [label for label, own in spreads.items() if own.is_measured and label not in behind]
    start = f"the best layout costs {number(best)}; " * (measure == "cost")
    if first := winner(measure, spreads):
        return f"{start}'{first}' at {medians[first].text} beats every other variant."
    if not ahead:
        return f"{start}no variant finished with {FEWEST_SEEDS} seeds or more."
    if not behind:
        return f"{start}no variant beats another."
    return f"{start}no variant beats all others. Unbeaten: {listed(ahead)}."


def unfinished(measure: Measure, runs: Runs) -> str:
    cut = [
        f"'{label}' ({ending(run)})"
        for label, run in typical(measure, runs).items()
        if not score(measure, run, best_of(runs)).is_finished
    ]
    return f" Unfinished: {', '.join(cut)}." * bool(cut)


def _where(instances: Sequence[Runs]) -> str:
    name = next(iter(instances[0].values()))[0].instance
    count = len(instances)
    return {1: f"on {name}", 2: "on both instances"}.get(count, f"on all {count} instances")


def _strongest_overall(groups: Sequence[Group], where: str) -> str:
    best = [label for label in groups[0] if all(label in strongest(own) for own in groups)]
    if not best:
        return f"No variant has the strongest bound {where}"
    closes = all(score("gap", own[best[0]], best_cost(own.values())).value == 0 for own in groups)
    verb = "close{} the gap" if closes else "give{} the strongest bound"
    is_cut = any(not is_finished(result) for own in groups for result in own.values())
    where += ", within the runs' limits" * is_cut
    if len(best) == len(groups[0]):
        return f"Every variant {verb.format('s')} {where}"
    who = f"Only {listed(best)}" if len(best) <= 3 else f"{len(best)} of {len(groups[0])} variants"
    return f"{who} {verb.format('s' * (len(best) == 1))} {where}"


def _about_bounds(group: Group) -> str:
    finished = {label: result for label, result in group.items() if is_finished(result)}
    if not finished:
        return "no variant finished."
    top = max(result.lower_bound for result in finished.values())
    tied = {k: r for k, r in finished.items() if top - r.lower_bound <= 1e-6 * (top - r.offset)}
    if proved := {label: result for label, result in tied.items() if result.status == "optimal"}:
        tied, what = proved, f"prove the optimum, {number(best_cost(proved.values()))}"
    else:
        what = f"finish at the best bound, {number(max(map(shown_bound, tied.values())))}"
    text = f"{len(tied)} of {len(group)} {what}."
    if len(tied) < len(finished):
        weakest = min(finished, key=lambda label: finished[label].raw_bound)
        bound = number(shown_bound(finished[weakest]))
        text += f" The weakest finished bound is {bound}, from '{weakest}'."
    return text
