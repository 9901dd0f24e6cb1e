"""The bound from a tree: the least over its leaves, which cover every layout by construction.

A certificate names only how a node is split. The children, and what is known in each, are
worked out here.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import Any

from .entries import MalformedError, RejectedError, read_facilities
from .fixings import Fixings
from .matrix import matrix_bound
from .rules import Rules
from .stars import star_bound

Spread = Callable[..., Iterable[Any]]  # Like `itertools.starmap`, and free to work side by side.


def tree_bound(
    rules: Rules,
    flow: list[list[int]],
    nodes: Iterable[Any],
    unit: Fraction,
    claim: int,
    spread: Spread,
) -> Fraction | float:
    """`nodes` lists each node before its children. No layout is said to be below `claim`."""
    no_multipliers = {"kind": "stars", "scale": [1, 1]}
    no_multipliers["stars"] = [{"factor": [[]] * rules.n, "cuts": []}] * rules.n
    excluded: Fraction | float = inf

    def leaves() -> Iterator[tuple[Any, ...]]:
        nonlocal excluded
        waiting = [rules.fixings()]
        for number, node in enumerate(nodes):
            if not waiting:
                raise RejectedError("the tree has more nodes than its splits make")
            fixings = waiting.pop()
            if "split" not in node:
                if fixings.possible and not _breaks_a_rule(rules, fixings):
                    yield rules, flow, node.get("proof", no_multipliers), unit, fixings
                continue
            if "proof" in node and fixings.possible:
                priced = star_bound(rules, flow, node["proof"], unit, fixings)
                for bound, r, i, j in priced.dearer_than(claim - 1):  # Fixing by reduced costs.
                    excluded = min(excluded, bound)
                    fixings.add(r, i, j, 1)
            if node["split"]["kind"] != "symmetry":
                waiting += reversed(list(_children(node["split"], fixings)))
            elif number == 0:
                waiting.append(_without_symmetry(rules, flow, node["split"], fixings))
            else:
                raise RejectedError("only the root may set symmetric layouts aside")
        if waiting:
            raise RejectedError("the tree lacks nodes, so its leaves do not cover every layout")

    least: Fraction | float = min(spread(_leaf_bound, leaves()), default=inf)
    return min(least, excluded)


def _breaks_a_rule(rules: Rules, fixings: Fixings) -> bool:
    """Whether the fixings leave only one layout and its mirror image, and the rules neither."""
    n, side = rules.n, fixings.side
    if not rules.named or any(
        len({abs(side[r][j]) for j in range(n) if j != r}) > 1 for r in range(n)
    ):
        return False
    end = min(range(n), key=lambda r: len({side[r][j] for j in range(n) if j != r}))
    others = [f for f in range(n) if f != end]
    order = [
        end,
        *sorted(others, key=lambda f: sum(side[r][end] == -side[r][f] for r in others if r != f)),
    ]
    return not (rules.allow(order) or rules.allow(order[::-1]))


def _leaf_bound(
    rules: Rules, flow: list[list[int]], proof: Any, unit: Fraction, fixings: Fixings
) -> Fraction | float:
    if proof["kind"] == "stars":
        return star_bound(rules, flow, proof, unit, fixings).bound
    if proof["kind"] == "matrix":
        return matrix_bound(rules.size, flow, proof, unit, fixings)
    raise MalformedError(f"a leaf cannot have a proof of the kind '{proof['kind']}'")


def _children(split: Any, fixings: Fixings) -> Iterator[Fixings]:
    """Of any facilities one is the first and one the last, and of three one is in the middle."""
    kind, members = split["kind"], read_facilities(split["facilities"], fixings.end)
    if kind not in ("first", "last", "middle"):
        raise MalformedError(f"the kind of split '{kind}' is unknown")
    if not members or (kind == "middle" and len(members) != 3):
        raise RejectedError(f"the split {split} does not cover every layout")
    for chosen in members:
        child, others = fixings.copy(), [f for f in members if f != chosen]
        if kind == "middle":
            child.add(chosen, others[0], others[1], -1)
        else:
            for other in others:
                child.put_left(*((chosen, other) if kind == "first" else (other, chosen)))
        yield child


def _without_symmetry(rules: Rules, flow: list[list[int]], split: Any, fixings: Fixings) -> Fixings:
    """Any layout can be mirrored to put a pair in order, and then have its twins sorted."""
    n, size, groups = rules.n, rules.size, [split["mirror"], *split["twins"]]
    read_facilities([f for group in groups for f in group], n)
    if len(split["mirror"]) not in (0, 2):
        raise RejectedError("mirroring decides the order of one pair")
    if split["mirror"] and (rules.places or rules.orders):
        raise RejectedError("the rules have a direction, so mirror images are not alike")
    if any(f - 1 in rules.named for group in split["twins"] for f in group):
        raise RejectedError("a facility with a rule is interchangeable with no other")
    for number, group in enumerate(groups):
        for a, b in pairwise(read_facilities(group, n)):
            others = (f for f in range(n) if f not in (a, b))
            if number and (size[a] != size[b] or any(flow[a][f] != flow[b][f] for f in others)):
                raise RejectedError(f"facilities {a + 1} and {b + 1} are not interchangeable")
            fixings.put_left(a, b)
    return fixings
