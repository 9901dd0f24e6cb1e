"""The bound from a tree: the least over its leaves, which cover every layout by construction.

A certificate names only how a node is split. The children, and what is known in each, are
worked out here.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import ceil

from .errors import MalformedError, RejectedError
from .fixings import Fixings
from .limits import TREE_DEPTH
from .matrix import matrix_bound
from .problem import Costs, Numbers
from .proofs import Leaf, Matrix, Split, Star, Stars, Symmetry, Tree
from .rules import Rules
from .stars import star_bound

# Like `itertools.starmap`, and free to work side by side.
Spread = Callable[..., Iterable[tuple[int, Fraction | None]]]


def tree_bound(numbers: Costs, rules: Rules, tree: Tree, claim: int, spread: Spread) -> Fraction:
    """No layout is said to be below `claim`.

    The root and each child of a split is owed a node, and each leaf a bound. Only a count of
    these accepts the tree, so an iterator that ends early or a lost result proves nothing.
    """
    owed, bounds = 1, list[Fraction]()
    unbounded: set[int] = set()

    def leaves() -> Iterator[tuple[int, Costs, Rules, Leaf, Fixings]]:
        nonlocal owed
        waiting: list[tuple[int, Callable[[], Fixings]]] = [(0, rules.fixings)]
        for number, node in enumerate(tree.nodes, 1):
            if not waiting:
                raise RejectedError("the tree has more nodes than its splits make")
            depth, derive = waiting.pop()
            if depth > TREE_DEPTH:
                raise MalformedError(f"its tree is past the limit of {TREE_DEPTH} splits deep")
            fixings = derive()
            if isinstance(node, Leaf):
                unbounded.add(number)
                yield number, numbers, rules, node, fixings
                continue
            if node.proof is not None:  # Fixing by reduced costs.
                dear = star_bound(numbers, rules, node.proof, fixings).dearer_than(claim - 1)
                bounds.extend(sorted(bound for bound, _ in dear)[:1])
                for _, (r, i, j) in dear:
                    fixings.add(r, i, j, 1)
            if isinstance(node.split, Split):
                children = [partial(_child, node.split, f, fixings) for f in node.split.facilities]
            elif number == 1:
                children = [partial(_without_symmetry, numbers, rules, node.split, fixings)]
            else:
                raise RejectedError("only the root may set symmetric layouts aside")
            waiting += [(depth + 1, child) for child in reversed(children)]
            owed += len(children) - 1

    for number, bound in spread(_leaf_bound, leaves()):
        if number not in unbounded:
            raise RejectedError(f"node {number} was bounded twice, or is no leaf")
        unbounded.remove(number)
        owed -= 1
        if bound is not None:
            if max(ceil(bound), 0) < claim:
                raise RejectedError(f"node {number} gives a bound short of what is claimed")
            bounds.append(bound)
    if owed:
        raise RejectedError("the tree lacks nodes, so its leaves do not cover every layout")
    if not bounds:
        raise RejectedError("the tree leaves no layout at all, though there is one")
    return min(bounds)


def _leaf_bound(
    number: int, numbers: Costs, rules: Rules, leaf: Leaf, fixings: Fixings
) -> tuple[int, Fraction | None]:
    """None means that the leaf holds no layout. A proof is read and checked even then."""
    is_empty = not fixings.possible or _breaks_a_rule(rules, fixings)
    if is_empty and leaf.proof is None:
        return number, None
    no_multipliers = Stars(Fraction(1), [lambda: Star([[]] * rules.n, [])] * rules.n, None)
    proof = leaf.proof() if leaf.proof else no_multipliers
    if isinstance(proof, Matrix):
        bound = matrix_bound(numbers, proof, fixings)
    else:
        bound = star_bound(numbers, rules, proof, fixings).bound
    return number, None if is_empty else bound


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


def _child(split: Split, chosen: int, fixings: Fixings) -> Fixings:
    """Of any facilities one is the first and one the last, and of three one is in the middle."""
    child, others = fixings.copy(), [f for f in split.facilities if f != chosen]
    if split.kind == "middle":
        child.add(chosen, others[0], others[1], -1)
    else:
        for other in others:
            child.put_left(*((chosen, other) if split.kind == "first" else (other, chosen)))
    return child


def _without_symmetry(numbers: Costs, rules: Rules, split: Symmetry, fixings: Fixings) -> Fixings:
    """Any layout can be mirrored to put a pair in order, and then have its twins sorted."""
    if split.mirror and (rules.places or rules.orders):
        raise RejectedError("the rules have a direction, so mirror images are not alike")
    if any(f in rules.named for group in split.twins for f in group):
        raise RejectedError("a facility with a rule is interchangeable with no other")
    has_rooms = any(need > 1 for _, _, need in rules.gaps)  # Then the last digit of a size counts.
    for a, b in (pair for group in split.twins for pair in pairwise(group)):
        if not isinstance(numbers, Numbers):
            raise RejectedError("twins need lengths and flows, with the usual cost of distance")
        size, flow = numbers.size, numbers.flow
        if (
            size[a] != size[b]
            or (has_rooms and rules.size[a] != rules.size[b])
            or any(flow[a][f] != flow[b][f] for f in range(rules.n) if f not in (a, b))
        ):
            raise RejectedError(f"facilities {a + 1} and {b + 1} are not interchangeable")
    for group in (split.mirror, *split.twins):
        for a, b in pairwise(group):
            fixings.put_left(a, b)
    return fixings
