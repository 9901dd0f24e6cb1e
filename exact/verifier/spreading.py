"""The bound from demands that are routed through the flows, with the cost's constant.

A sender s owes each receiver t of its stars and cliques the demand multiplier·size_s·size_t. In any
layout the demands times their distances add up to at least the rows' right-hand sides. By the
triangle inequality that sum is at most the arcs' amounts times their distances, plus the row's
length for each unit that does not arrive. What is left of a flow still spans two half sizes, and
what an overload adds spans at most the row.
"""

from fractions import Fraction

from .errors import RejectedError
from .lanes import Lanes
from .problem import Numbers
from .proofs import Sender, Spreading


def spreading_bound(numbers: Numbers, proof: Spreading) -> Fraction:
    size, flow, length_unit, flow_unit = numbers
    n, length = len(size), sum(size)
    scale, weight = proof.scale / flow_unit, proof.weight * length_unit**2 / flow_unit
    # In this unit of flow, the flows, the amounts and the demands are all whole.
    per_flow = scale.denominator * weight.denominator
    per_amount, per_demand = int(scale * per_flow), int(weight * per_flow)

    lanes = Lanes(n, sum(multiplier for multiplier, _ in proof.cliques))
    owed, twelve_sides = [0] * n, 0
    for multiplier, members in proof.cliques:
        twelve_sides += multiplier * _twelve_clique_sides([size[t] for t in members])
        vector = lanes.pack_constant(multiplier, members)
        for s in members:
            owed[s] += vector

    load = {n * i + j: 0 for i, row in enumerate(flow) for j, own in enumerate(row) if own}
    missing = 0
    for s, read in enumerate(proof.senders):
        sender, multipliers = read(), lanes.unpack(owed[s], n)
        for multiplier, receivers in sender.stars:
            twelve_sides += multiplier * _twelve_star_sides(size[s], [size[t] for t in receivers])
            for t in receivers:
                multipliers[t] += multiplier
        arrived, per_size = _arrivals(sender, n, load), per_demand * size[s]
        missing += sum(
            max(per_size * size[t] * multipliers[t] - per_amount * arrived[t], 0)
            for t in range(n)
            if t != s
        )

    twice = 2 * per_flow * numbers.constant() - 2 * length * missing
    for i, j in (divmod(arc, n) for arc in load if arc // n < arc % n):
        carried = per_amount * (load[n * i + j] + load[n * j + i])
        within = min(carried, per_flow * flow[i][j])
        twice -= within * (size[i] + size[j]) + 2 * length * (carried - within)
    return (twice / 2 + Fraction(per_demand * twelve_sides, 12)) / per_flow


def _arrivals(sender: Sender, n: int, load: dict[int, int]) -> list[int]:
    """What comes into each facility, less what leaves it. The amounts are added to `load`."""
    if not all(map(load.__contains__, sender.arcs)):
        raise RejectedError("an arc must join two facilities that have a flow")
    arrived = [0] * n
    for arc, amount in zip(sender.arcs, sender.amounts, strict=True):
        load[arc] += amount
        arrived[arc // n] -= amount
        arrived[arc % n] += amount
    return arrived


def _twelve_clique_sides(sizes: list[int]) -> int:
    """Side by side in any order, Σ size_s·size_t·distance over ordered pairs is a twelfth of it."""
    return 4 * (sum(sizes) ** 3 - sum(own**3 for own in sizes))


def _twelve_star_sides(centre: int, sizes: list[int]) -> int:
    """With a on one side and b on the other, Σ size·distance ≥ (a² + b² + centre·(a + b))/2."""
    total = sum(sizes)
    return 3 * centre * (total * total + total % 2 + 2 * centre * total)
