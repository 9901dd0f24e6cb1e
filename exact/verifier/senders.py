"""The grammar of a spreading proof."""

from functools import partial
from itertools import accumulate
from typing import Any

from . import limits
from .errors import RejectedError, brief
from .packed import unpacked
from .proofs import Sender, Spreading
from .values import entries, expect, facilities, items, ratio, table


def spreading(value: Any, n: int) -> Spreading:
    entries(value, "the proof", "kind scale weight cliques senders")
    senders = items(value["senders"], "the senders", n)
    return Spreading(
        ratio(value["scale"], "scale"),
        ratio(value["weight"], "weight"),
        _sets(value["cliques"], "the cliques", n),
        [partial(_sender, own, sender, n) for sender, own in enumerate(senders)],
    )


def _sets(value: Any, what: str, n: int) -> list[tuple[int, list[int]]]:
    rows = table(value, what, 1 + n, limits.SET_DIGITS)
    for row in rows:
        if not row or row[0] < 0:
            raise RejectedError(f"{what}: {brief(row)} needs a multiplier of at least 0")
    return [(row[0], facilities(row[1:], what, n)) for row in rows]


def _sender(value: Any, sender: int, n: int) -> Sender:
    what = f"sender {sender + 1}"
    is_packed = type(value) is dict and "packed" in value
    entries(value, what, "stars count packed" if is_packed else "stars arcs")
    stars = _sets(value["stars"], f"the stars of {what}", n)
    if any(sender in receivers for _, receivers in stars):
        raise RejectedError(f"{what} must stand outside its own stars")
    return Sender(stars, *(_packed_arcs if is_packed else _listed_arcs)(value, what, n))


def _listed_arcs(value: Any, what: str, n: int) -> tuple[list[int], list[int]]:
    arcs = table(value["arcs"], f"the arcs of {what}", 3)
    for arc in arcs:
        if len(arc) < 3 or arc[0] < 0 or not all(1 <= end <= n for end in arc[1:]):
            raise RejectedError(
                f"the arc {brief(arc)} of {what} needs an amount of at least 0 and two facilities"
            )
    return [n * (tail - 1) + head - 1 for _, tail, head in arcs], [arc[0] for arc in arcs]


def _packed_arcs(value: Any, what: str, n: int) -> tuple[list[int], list[int]]:
    count = value["count"]
    is_count = type(count) is int and 0 <= count <= n * n
    expect(is_count, f"the count of {what}", "a whole number from 0 to n²", count)
    steps, amounts = (
        unpacked(text, what, count) for text in items(value["packed"], f"the lists of {what}", 2)
    )
    if 0 in steps:
        raise RejectedError(f"the arcs of {what} must be different")
    return list(accumulate(steps)), amounts
