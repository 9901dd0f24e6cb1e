"""The bounds that need no multipliers. Both leave out the cost's constant."""

from fractions import Fraction
from heapq import heappop, heappush
from operator import le, mul

from .middles import Middles
from .problem import Numbers
from .rules import Rules


def subset_optimum(rules: Rules, numbers: Numbers | Middles) -> Fraction:
    """The least cost of each set at the left end, from that of the sets with one member less."""
    n, size = rules.n, rules.size
    never = 4 * sum(weight * sum(map(sum, rows)) for weight, rows in numbers.middles()) + 1
    bits = never.bit_length()
    flow = numbers.flow if isinstance(numbers, Numbers) else _in_lanes(numbers, bits)
    degree, lane = [sum(row) for row in flow], (1 << bits) - 1
    cut, twice = [0] * 2**n, [0] * 2**n

    def by_flow(members: int, f: int) -> int:
        """Twice the flow that passes over f is the cuts on its two sides, less its own flow."""
        return size[f] * (cut[members ^ 1 << f] + cut[members] - degree[f])

    def by_lane(members: int, f: int) -> int:
        return 2 * (cut[members] >> bits * f & lane)

    step = by_flow if isinstance(numbers, Numbers) else by_lane
    for members in range(1, 2**n):
        new, *rest = (f for f in range(n) if members >> f & 1)
        cut[members] = cut[members ^ 1 << new] + degree[new] - 2 * sum(flow[new][f] for f in rest)
        lasts = rules.may_be_last(members) if rules.named else (new, *rest)
        twice[members] = min(
            (twice[members ^ 1 << f] + step(members, f) for f in lasts), default=never
        )

    # Build layouts from the right, least bound first, keeping the room that each gap still needs.
    waiting = [(twice[-1], 2**n - 1, tuple(need for _, _, need in rules.gaps))]
    seen: dict[int, list[tuple[Fraction, ...]]] = {}
    while waiting[0][1]:
        bound, members, needs = heappop(waiting)
        if any(all(map(le, earlier, needs)) for earlier in seen.setdefault(members, [])):
            continue
        seen[members].append(needs)
        for f in rules.may_be_last(members):
            after = []
            for (a, b, _), need in zip(rules.gaps, needs, strict=True):
                is_open = (members >> a ^ members >> b) & 1
                if is_open and need and f in (a, b):
                    break
                after.append(max(need - size[f], Fraction(0)) if is_open else need)
            else:
                more = step(members, f) + twice[members ^ 1 << f] - twice[members]
                heappush(waiting, (bound + more, members ^ 1 << f, tuple(after)))
    return Fraction(waiting[0][0], 2)


def _in_lanes(numbers: Middles, bits: int) -> list[list[int]]:
    """A pair's "flow" has a lane of bits for each middle. A cut then holds what each one costs."""
    table, members = numbers.table, range(len(numbers.table))
    return [
        [sum(own[i][j] + own[j][i] << bits * f for f, own in enumerate(table)) for j in members]
        for i in members
    ]


def neighbour_bound(size: list[int], flow: list[list[int]]) -> Fraction:
    """The bound of Eastman, Even and Isaacs on two machines, for the two sides of each facility."""
    total = 0
    for row in flow:
        start = waiting = 0
        for _, j in sorted((Fraction(size[j], w), j) for j, w in enumerate(row) if w):
            waiting, start = waiting + row[j] * start, start + size[j]
        total += max(2 * waiting - sum(map(mul, row, size)), 0)
    return Fraction(total, 8)
