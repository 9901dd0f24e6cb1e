"""The grammar of docs/certificates.md, with one function for each of its rules."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import comb
from typing import Any

from . import limits, proofs
from .errors import MalformedError, RejectedError, brief
from .packed import packed_star
from .senders import spreading
from .values import entries, expect, facilities, groups, items, kind_of, ratio, real, table, wholes

LATEST_FORMAT = 5


def certificate(value: Any, n: int, marks: int = 0) -> proofs.Certificate:
    """Marks follow the n facilities. The proof counts them, and the written order does not."""
    if type(value) is not dict or value.get("kind") != "srflp-certificate":
        raise MalformedError("it is not a certificate")
    if type(number := value.get("format")) is not int or not 1 <= number <= LATEST_FORMAT:
        raise MalformedError(f"its format is {brief(number)}; we read 1 to {LATEST_FORMAT}")
    labels = "fingerprint objective backtracking rules max_moves"  # No claim rests on these.
    entries(value, "it", "kind format order cost lower_bound proof", f"stretches {labels}")
    for key in ("fingerprint", "objective"):
        expect(type(text := value.get(key, "")) is str, f"the {key}", "text", text)
    real(value.get("backtracking", 1), "the backtracking factor")
    for row in items(value.get("rules", []), "the rules"):
        types = list(map(type, items(row, "a rule")))
        is_rule = types[:1] == [str] and set(types[1:]) <= {int, float}
        expect(is_rule, "a rule", "a kind and numbers", row)
    if len(order := facilities(value["order"], "the layout", n)) != n:
        raise RejectedError(f"the layout does not hold each of the instance's {n} facilities once")
    claims = real(value["cost"], "the cost"), real(value["lower_bound"], "the lower bound")
    order += range(n, n + marks)
    wholes([value.get("max_moves", 0)], "the limit on moves")
    stretches = wholes(value["stretches"], "the stretches") if "stretches" in value else None
    is_by_moves = type(own := value["proof"]) is dict and own.get("kind") == "moves"
    proof = _moves(own) if is_by_moves else _proof(own, n + marks)
    return proofs.Certificate(order, *claims, proof, stretches)


def _moves(value: Any) -> proofs.Moves:
    entries(value, "the proof", "kind price")
    if (price := real(value["price"], "the price of a move")) < 0:
        raise RejectedError("the price of a move must be at least 0")
    return proofs.Moves(price)


def _proof(value: Any, n: int, kinds: str = "", depth: int = 0) -> Any:
    readers: dict[str, Callable[[Any, int], proofs.Proof]] = {
        "stars": _stars,
        "matrix": _matrix,
        "tree": _tree,
        "spectral": _spectral,
        "spreading": spreading,
        "parts": partial(_parts, depth=depth + 1),
        "subsets": _recomputed,
        "neighbours": _recomputed,
    }
    kind = kind_of(value, "the proof", kinds.split() or readers)
    if n > (largest := limits.LARGEST_FOR.get(kind, n)):
        raise RejectedError(f"a proof of the kind {kind} is checked only up to n = {largest}")
    return readers[kind](value, n)


def _recomputed(value: Any, n: int) -> proofs.Subsets | proofs.Neighbours:
    entries(value, "the proof", "kind")
    return proofs.Subsets() if value["kind"] == "subsets" else proofs.Neighbours()


def _stars(value: Any, n: int) -> proofs.Stars:
    entries(value, "the proof", "kind scale stars", "rules")
    if len(stars := items(value["stars"], "the stars")) not in (n, n + 1):
        raise RejectedError("the proof needs one star for each facility")
    return proofs.Stars(
        ratio(value["scale"], "scale"),
        [partial(_star, star, r, len(stars)) for r, star in enumerate(stars)],
        wholes(value["rules"], "the rules' multipliers") if "rules" in value else None,
    )


def _star(value: Any, r: int, n: int) -> proofs.Star:
    what = f"star {r + 1}"
    if type(value) is dict and "packed" in value:
        return packed_star(value, what, r, n)
    entries(value, what, "factor cuts")
    factor = _factor(value["factor"], f"the factor of {what}", n)
    if any(factor[r]):
        raise RejectedError(f"{what} must leave its own row of the factor empty")
    cuts: list[tuple[int, Sequence[int]]] = []
    others = set(range(1, n + 1)) - {r + 1}
    for multiplier, *members in _cuts(value["cuts"], f"the cuts of {what}"):
        if len(others.intersection(map(abs, members))) != len(members):
            raise RejectedError(f"a cut of {what} is invalid; it needs different, other facilities")
        cuts.append((multiplier, [2 * f - 2 if f > 0 else -2 * f - 1 for f in members]))
    return proofs.Star(factor, cuts)


def _matrix(value: Any, n: int) -> proofs.Matrix:
    entries(value, "the proof", "kind scale cycles cuts factor")
    pairs, cuts = comb(n, 2), _cuts(value["cuts"], "the cuts")
    if not all(0 < abs(member) <= pairs for cut in cuts for member in cut[1:]):
        raise RejectedError(f"a cut is invalid; its members must be pairs from 1 to {pairs}")
    return proofs.Matrix(
        ratio(value["scale"], "scale"),
        wholes(value["cycles"], "the cycles", comb(n, 3)),
        cuts,
        _factor(value["factor"], "the factor", pairs),
    )


def _factor(value: Any, what: str, rows: int) -> list[list[int]]:
    return table(items(value, what, rows), what, rows + limits.SPARE_COLUMNS, limits.FACTOR_DIGITS)


def _cuts(value: Any, what: str) -> list[list[int]]:
    cuts = table(value, what, 1 + limits.CUT_MEMBERS)
    for cut in cuts:
        if not cut or len(cut) % 2 or cut[0] < 0:
            raise RejectedError(
                f"{what}: {brief(cut)} is invalid; a cut needs a multiplier of at least 0 and an "
                "odd number of members"
            )
    return cuts


def _spectral(value: Any, n: int) -> proofs.Spectral:
    entries(value, "the proof", "kind pieces")
    pieces = items(value["pieces"], "the list of parabolas", most=limits.PARABOLAS)
    return proofs.Spectral([_parabola(piece, n) for piece in pieces])


def _parabola(value: Any, n: int) -> proofs.Parabola:
    entries(value, "a parabola", "slope until diagonal")
    return proofs.Parabola(
        real(value["slope"], "a slope"),
        real(value["until"], "a parabola's end"),
        [real(own, "a diagonal's entry") for own in items(value["diagonal"], "a diagonal", n)],
    )


def _parts(value: Any, n: int, depth: int) -> proofs.Parts:
    entries(value, "the proof", "kind parts")
    if depth > limits.PARTS_DEPTH:
        raise MalformedError(f"its parts are nested past the limit of {limits.PARTS_DEPTH} deep")
    parts = items(value["parts"], "the parts")
    for part in parts:
        entries(part, "a part", "facilities lower_bound proof")
    members = groups([part["facilities"] for part in parts], "the parts", n)
    if not all(members):
        raise RejectedError("a part has no facilities")
    claims = [real(part["lower_bound"], "a part's lower bound") for part in parts]
    return proofs.Parts(
        [
            proofs.Part(own, claim, _proof(part["proof"], len(own), depth=depth))
            for own, claim, part in zip(members, claims, parts, strict=True)
        ]
    )


def _tree(value: Any, n: int) -> proofs.Tree:
    entries(value, "the proof", "kind nodes")
    nodes = value["nodes"]
    expect(isinstance(nodes, list | Iterator), "the nodes", "a list", nodes)
    return proofs.Tree(_node(node, n) for node in nodes)


def _node(value: Any, n: int) -> proofs.Branch | proofs.Leaf:
    entries(value, "a node", "", "split proof")
    has_proof = "proof" in value
    if "split" in value:
        proof = _proof(value["proof"], n, "stars") if has_proof else None
        return proofs.Branch(_split(value["split"], n), proof)
    return proofs.Leaf(partial(_proof, value["proof"], n, "stars matrix") if has_proof else None)


def _split(value: Any, n: int) -> proofs.Split | proofs.Symmetry:
    kind = kind_of(value, "a split", ("first", "last", "middle", "symmetry"))
    if kind == "symmetry":
        entries(value, "a split", "kind mirror twins")
        both = [value["mirror"], *items(value["twins"], "the twins")]
        mirror, *twins = groups(both, "the mirrored pair and the twins", n)
        if len(mirror) not in (0, 2):
            raise RejectedError("mirroring decides the order of one pair")
        return proofs.Symmetry(mirror, twins)
    entries(value, "a split", "kind facilities")
    members = facilities(value["facilities"], "a split", n)
    if not members or (kind == "middle" and len(members) != 3):
        raise RejectedError(f"the split {brief(value)} does not cover every layout")
    return proofs.Split(kind, members)
