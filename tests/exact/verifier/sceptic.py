"""Certificates of every kind, edits to them, and a judge that knows each instance's optimum.

A new kind of proof needs one line in `SAMPLES`. The edits work on any JSON.
"""

import copy
import io
import json
import math
import tempfile
import zlib
from base64 import b64decode, b64encode
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.linalg import block_diag

import srflp
from srflp.bounds.spreading import evidence as spreading_evidence
from srflp.bounds.star import evidence
from srflp.exact import verifier
from srflp.exact.verification import as_given
from tests.helpers import WEAK, seeded, with_twins


class Recipe(NamedTuple):
    holds: str  # Words that the certificate must contain, so that the sample is of its kind.
    instance: srflp.Problem
    method: str
    options: dict[str, Any] | None = None
    packed: bool = False


OBJECTIVES = ("anti-robinson", "anti-robinson-deviations", "betweenness", "one-way")


def seeded_problem(objective, seed, n):
    """By turns of tenths, of a few whole numbers with many ties, and of doubles with no unit."""
    rng = np.random.default_rng(seed)

    def draw(low, *shape):
        whole = rng.integers(low, 5, shape)
        return (whole + rng.integers(0, 10, shape) / 10).round(1), whole, whole + rng.random(shape)

    if objective == "betweenness":
        return srflp.betweenness(np.triu(draw(-6 + seed % 4 * 2, n, n, n)[seed % 3], 1))
    if objective != "one-way":
        matrix = np.triu(draw(0, n, n)[seed % 3], 1)
        return srflp.seriation(matrix, deviations=objective.endswith("deviations"))
    flows = draw(0, n, n)[seed % 3] * (rng.random((n, n)) < 0.7)
    instance = srflp.Instance(
        draw(1, n)[seed % 3], flows, clearance=(0.1, 0)[seed % 2], reading="directed"
    )
    return srflp.OneWay(instance, (0, 3, 0.5, 1, 2.25, 1000, 1 / 3)[seed % 7])


_GAP, _DENSE = srflp.load("gap6"), seeded(1, 6, "dense")
_RULED = _DENSE.with_rules(["place,1,3", "apart,2,3,12", "before,4,5"])
_GROUPED = _DENSE.with_rules(["first,2", "together,1,3", "directly-before,4,5", "apart,2,6"])
_THIRDS = srflp.Instance(
    [1, 1, 0.7, 1 / 3, 2 / 3], seeded(2, 5, "dense").flows / 3 + np.tri(5), clearance=0.1
).with_rules(["apart,1,2,0.9"])
_SPLIT = srflp.Instance([3, 1, 4, 1, 5, 2], block_diag(seeded(3, 4, "dense").flows, 1 - np.eye(2)))
_SPARSE = srflp.Instance([2, 1, 1.5, 1, 3, 1], _DENSE.flows * (_DENSE.flows % 3 > 0), clearance=0.5)
_EVENTS, _DEVIATIONS, _BETWEEN, _ONE_WAY = (seeded_problem(kind, 1, 6) for kind in OBJECTIVES)
_PLACED = ["place,1,3", "apart,2,3", "last,4"]
SAMPLES = {
    "stars": Recipe("stars cuts", _GAP, "star"),
    "packed": Recipe("stars packed", _GAP, "star", packed=True),
    "rules": Recipe("stars rules place", _RULED, "tree"),
    "thirds": Recipe("stars rules apart", _THIRDS, "tree"),
    "matrix": Recipe("matrix", _DENSE, "tree", {"bound": "penalty"}),
    "tree": Recipe("tree twins", with_twins(1, [0, 1, 2, 3, 4, 0]), "tree", WEAK["star"]),
    "packed tree": Recipe("tree packed", _GAP, "tree", WEAK["star"], packed=True),
    "matrix tree": Recipe("tree matrix", _GAP, "tree", WEAK["penalty"]),
    "ruled tree": Recipe("tree rules place", _RULED, "tree", WEAK["star"]),
    "spectral": Recipe(
        "spectral", srflp.Instance([1] * 7, 5 + seeded(0, 7, "tied").flows), "spectral"
    ),
    "spreading": Recipe("spreading arcs", _SPARSE, "spreading"),
    "packed spreading": Recipe("spreading packed", _SPARSE, "spreading", packed=True),
    "parts": Recipe("parts stars", _SPLIT, "exact", {"subsets": False}),
    "subsets": Recipe("subsets", _RULED, "dp"),
    "grouped subsets": Recipe("subsets", _GROUPED, "dp"),
    "neighbours": Recipe("neighbours", _DENSE, "heuristic"),
    "events": Recipe("stars anti-robinson", _EVENTS, "star"),
    "events tree": Recipe("tree rules", _EVENTS.with_rules(_PLACED), "tree", WEAK["star"]),
    "deviations": Recipe("matrix", _DEVIATIONS, "sdp1"),
    "deviations subsets": Recipe("subsets", _DEVIATIONS.with_rules(_PLACED), "dp"),
    "betweenness tree": Recipe(
        "tree packed mirror", _BETWEEN, "tree", WEAK["star"] | {"branching": "r1"}, packed=True
    ),
    "betweenness neighbours": Recipe("neighbours", _BETWEEN, "heuristic"),
    "one-way": Recipe("matrix backtracking", _ONE_WAY, "sdp1"),
    "one-way tree": Recipe("tree rules", _ONE_WAY.with_rules(_PLACED), "tree", WEAK["star"]),
    "one-way subsets": Recipe("subsets", _ONE_WAY.with_rules(["apart,1,2,5"]), "dp"),
}


class Sample(NamedTuple):
    given: verifier.Given | verifier.GivenTable | verifier.GivenOneWay
    costs: dict[tuple[int, ...], Fraction]  # Of each order that keeps the rules.
    optimum: Fraction
    written: dict[str, Any]

    def claiming(self, bound):
        """With the dearest layout, so that the cost gives no false bound away."""
        order = max(self.costs, key=self.costs.__getitem__)
        claims = {"order": list(order), "cost": float(self.costs[order]), "lower_bound": bound}
        return copy.deepcopy(self.written) | claims

    def last_digits(self, value):
        """Where terms cancel, a claim may be off by a share of those."""
        is_plain = isinstance(self.given, verifier.Given)
        return 2e-13 * (abs(value) if is_plain else 100 * max(map(abs, self.costs.values())))

    def modest(self):
        return self.claiming(min(0, 2 * math.floor(self.written["lower_bound"])))

    def too_much(self):
        return self.claiming(float(self.optimum) + 5 * self.last_digits(self.optimum))


@cache
def sample(name):
    recipe = SAMPLES[name]
    fewest = 3 if recipe.packed else evidence.FEWEST_PACKED
    writer = spreading_evidence if recipe.method == "spreading" else evidence
    with tempfile.TemporaryDirectory() as folder, patch.object(writer, "FEWEST_PACKED", fewest):
        path = Path(folder) / "proof"
        srflp.solve(
            recipe.instance, recipe.method, options=recipe.options, threads=1, certificate=path
        )
        text = path.read_text()
    assert all(f'"{word}"' in text for word in recipe.holds.split()), name
    costs = exact_costs(given := as_given(recipe.instance))
    return Sample(given, costs, min(costs.values()), json.loads(text))


def exact_costs(given):
    """From the positions of the edges. It shares no code with the product."""
    if isinstance(given, verifier.GivenTable):
        return _table_costs(given)
    given, factor = given if isinstance(given, verifier.GivenOneWay) else (given, None)
    n, clearance = len(given.lengths), Fraction(str(given.clearance))
    lengths = [Fraction(str(own)) for own in given.lengths]
    both = sum if given.adds_directions else max
    flows = {
        (i + 1, j + 1): both(Fraction(str(given.flows[a][b])) for a, b in ((i, j), (j, i)))
        for i, j in combinations(range(n), 2)
    }
    if factor is not None:
        pairs = permutations(range(n), 2)
        flows = {(i + 1, j + 1): Fraction(str(given.flows[i][j])) for i, j in pairs}
    leftward, costs = 1 if factor is None else Fraction(str(factor)), {}
    for order in permutations(range(1, n + 1)):
        edges, left = {}, Fraction(0)
        for f in order:
            edges[f] = left, left + lengths[f - 1]
            left += lengths[f - 1] + clearance
        if all(_keeps(row, order, edges) for row in given.rules):
            twice = {f: sum(own) for f, own in edges.items()}
            moves = [w * (twice[j] - twice[i]) for (i, j), w in flows.items() if w]
            costs[order] = Fraction(sum(own if own > 0 else -leftward * own for own in moves), 2)
    return costs


def _table_costs(given):
    """Going away from the diagonal, each fall in a row of the reordered matrix is an event."""

    @cache
    def price(i, k, j):
        if given.objective == "betweenness":
            return Fraction(str(given.values[k - 1][i - 1][j - 1]))
        far, *near = (
            Fraction(str(given.values[a - 1][b - 1])) for a, b in ((i, j), (i, k), (k, j))
        )
        falls = [own - far for own in near if own > far]
        return len(falls) if given.objective == "anti-robinson" else sum(falls)

    return {
        order: Fraction(sum(price(*own) for own in combinations(order, 3)))
        for order in permutations(range(1, size_of(given) + 1))
        if all(_keeps(row, order, None) for row in given.rules)
    }


def size_of(given):
    if isinstance(given, verifier.GivenTable):
        return len(given.values)
    return len(getattr(given, "instance", given).lengths)


def _keeps(row, order, edges):
    kind, a, *rest = row
    at = {f: place for place, f in enumerate(order, 1)}
    if kind in ("first", "last", "place"):
        return at[a] == (rest[0] if rest else 1 if kind == "first" else len(order))
    if kind == "together":
        return np.ptp([at[f] for f in row[1:]]) == len(rest)
    ahead = at[rest[0]] - at[a]
    if kind != "apart":
        return ahead > 0 if kind == "before" else ahead == 1
    if not rest[1:]:
        return abs(ahead) > 1
    left, right = sorted([edges[a], edges[rest[0]]])
    return right[0] - left[1] >= Fraction(str(rest[1]))


def as_text(content):
    """A tree gets a line for each node, as in our own files."""
    proof = content.get("proof") if isinstance(content, dict) else None
    if not (
        isinstance(proof, dict) and list(proof) == ["kind", "nodes"] and proof["kind"] == "tree"
    ):
        return json.dumps(content).encode()
    nodes = proof["nodes"] if isinstance(proof["nodes"], list) else [proof["nodes"]]
    head = json.dumps({key: own for key, own in content.items() if key != "proof"})[:-1]
    lines = ",\n".join(map(json.dumps, nodes))
    return f'{head},"proof":{{"kind":"tree","nodes":[\n{lines}\n]}}}}\n'.encode()


def checked(given, text):
    return verifier.check(given, verifier.read_json(_file(text), size_of(given)))


def _file(text):
    return io.BufferedReader(io.BytesIO(text))


def judge(own, text):
    """Say whether the text is accepted. Fail on a false verdict, or on any other exception."""
    try:
        verdict = checked(own.given, text)
    except (verifier.MalformedError, verifier.RejectedError) as error:
        assert "\n" not in str(error) and len(str(error)) < 300
        # These last defences are reached only once a bound has gone wrong.
        assert "which cannot be" not in str(error) and "no layout at all" not in str(error)
        return False
    claims = verifier.read_json(_file(text), size_of(own.given))
    assert verdict.cost == own.costs[tuple(claims["order"])]
    assert abs(claims["cost"] - verdict.cost) <= own.last_digits(verdict.cost)
    assert verdict.lower_bound <= own.optimum
    assert claims["lower_bound"] <= verdict.lower_bound + own.last_digits(verdict.lower_bound)
    return True


_VALUES = (
    *(0, 1, -1, 2, 3, 7, 64, 255, 2**29, 2**63, -(2**64), 10**29, 10**199, 10**300),
    *(0.0, 0.5, 1.0, -1.0, 1e-320, 1e199, 1e308, math.inf, -math.inf, math.nan),
    *(None, True, False, "", "1", "1e999999", [], [[]], [0], [1, 2], [1, 1, 2, 3], {}),
    *("first", "last", "middle", "symmetry", *verifier.FORMATS),
    *({"kind": kind} for kind in verifier.FORMATS),
    {"kind": "tree", "nodes": [{}]},
    {"kind": "parts", "parts": []},
    {"split": {"kind": "first", "facilities": [1]}},
    {"split": {"kind": "symmetry", "mirror": [1, 2], "twins": [[3, 4]]}},
)
_KEYS = ("proof", "split", "rules", "packed", "kind", "twins", "objective", "other")


def edit(content, rng):
    """Change one place. Each depth is about as likely, though most values lie deep."""
    holder, key = _place(content, rng)
    value, choice = holder[key], rng.randrange(10)
    if choice == 0:
        del holder[key]
    elif choice == 1:
        holder[key] = copy.deepcopy(rng.choice(_VALUES))
    elif choice == 2:
        source, at = _place(content, rng)
        holder[key] = copy.deepcopy(source[at])
    elif isinstance(value, list):
        holder[key] = _edited_list(value, rng)
    elif isinstance(value, dict):
        value[rng.choice(_KEYS)] = copy.deepcopy(rng.choice(_VALUES))
    elif isinstance(value, str):
        holder[key] = _edited_stream(value, rng)
    else:
        holder[key] = _scaled(value, rng.choice((-1, 0, 0.5, 1.01, 2, 2**40)), rng.randint(-1, 1))


def _place(content, rng):
    holder, key = content, "proof"
    if key not in content or rng.randrange(12) == 0:
        key = rng.choice(list(content))
    while isinstance(inner := holder[key], list | dict) and inner and rng.randrange(6):
        keys = range(len(inner)) if isinstance(inner, list) else [k for k in inner if k != "kind"]
        holder, key = inner, rng.choice(keys if keys and rng.randrange(8) else _keys(inner))
    return holder, key


def _keys(holder):
    return range(len(holder)) if isinstance(holder, list) else list(holder)


def _edited_list(values, rng):
    at, other = rng.randint(0, len(values)), rng.randint(0, len(values))
    return rng.choice(
        (
            lambda: values[:at],
            lambda: values[at:] + values[:at],
            lambda: values[:at] + copy.deepcopy(values[other : other + 1]) + values[at:],
            lambda: [*values[:at], copy.deepcopy(rng.choice(_VALUES)), *values[at:]],
            lambda: _scaled(values, rng.choice((-1, 0, 0.9, 1.1, 2, 2**20))),
        )
    )()


def _scaled(value, factor, step=0):
    if isinstance(value, list):
        return [_scaled(own, factor) for own in value]
    if type(value) is int:
        return int(value * Fraction(factor)) + step
    return value * factor + step if type(value) is float else value


def _edited_stream(text, rng):
    try:
        data = list(zlib.decompress(b64decode(text)))
    except (ValueError, zlib.error):
        return rng.choice([own for own in _VALUES if isinstance(own, str)])
    at, byte = rng.randint(0, len(data)), rng.choice((0, 1, 2, 8, 9, 255, rng.randrange(256)))
    data[at : at + rng.choice((0, 1, 1, 1, len(data)))] = [byte] * rng.choice((0, 1, 1, 1))
    packed = zlib.compress(bytes(data))
    return b64encode(rng.choice((packed, packed, packed, packed[:-2], packed + b"0"))).decode()
