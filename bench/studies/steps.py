"""What each step buys, in a study whose variants build on each other."""

from itertools import pairwise

from .spread import FEWEST_SEEDS, Spread, beats

STEP = "+ "  # Starts the label of a variant that adds a change to the one above it.

# So coarse, because a ratio of times moves by half when it is measured again.
_FACTORS = {
    50: "over fifty times",
    5: "an order of magnitude",
    2: "several times",
    1: "somewhat",
}


def chain(labels: list[str]) -> list[str]:
    """The first variant, and the steps from it."""
    return labels[:1] + [label for label in labels[1:] if label.startswith(STEP)]


def changes(labels: list[str], spreads: dict[str, Spread]) -> dict[str, float]:
    """The factor by which a step divides the time, for those that pass the spread either way."""
    factors = {}
    for above, label in pairwise(chain(labels)):
        before, after = spreads.get(above), spreads.get(label)
        if not (before and after and before.is_finished and after.is_finished):
            continue
        if beats("seconds", after, before) or beats("seconds", before, after):
            factors[label] = before.median / after.median
    return factors


def change_text(factor: float) -> str:
    return f"{factor:.1f} times as fast" if factor > 1 else f"{1 / factor:.1f} times as slow"


def headline(labels: list[str], spreads: dict[str, Spread]) -> str | None:
    """None if the ends of the chain cannot be compared."""
    steps = chain(labels)
    if len(steps) < 2 or not spreads.keys() >= set(steps) or not spreads[steps[-1]].is_measured:
        return None
    first, last = spreads[steps[0]], spreads[steps[-1]]
    if not beats("seconds", last, first):
        verdict = "cost time" if beats("seconds", first, last) else "save no time beyond the spread"
        return f"Together the changes {verdict}" if first.is_measured else None
    total = first.median / last.median
    words = next(words for least, words in _FACTORS.items() if total >= least)
    if not first.is_finished:
        words = words.removeprefix("over ")
    text = f"Together the changes make the method {'at least ' * (not first.is_finished)}"
    text += f"{words} faster"
    if not all(spreads[label].is_measured for label in steps):
        return text
    # Most of it: even at its least, the step's factor exceeds that of all the others together.
    for above, label in pairwise(steps):
        if (spreads[above].low / spreads[label].high) ** 2 > first.high / last.low:
            return f"{text}, and '{label.removeprefix(STEP)}' buys most of that"
    return f"{text}, and no single one clearly buys most of that"


def conclusion(labels: list[str], spreads: dict[str, Spread]) -> str:
    found = [f"'{label}' is {change_text(own)}" for label, own in changes(labels, spreads).items()]
    if not any(own.is_measured for own in spreads.values()):
        return f"no variant finished with {FEWEST_SEEDS} seeds or more."
    if not found:
        return "no single step changes the time beyond the spread."
    return f"against the step before, {', '.join(found)}. No other step passes the spread."
