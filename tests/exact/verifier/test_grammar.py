"""Each certificate here claims only 0 and has one fault, so one check alone refuses it."""

import gzip
import math

import pytest

from srflp.exact.verifier import MalformedError, RejectedError, check
from tests.exact.verifier.by_hand import (
    OPTIMUM,
    SMALL,
    certificate,
    matrix,
    packed,
    parabola,
    part,
    parts,
    proved,
    spectral,
    split,
    star,
    stars,
    stream,
    symmetry,
    tree,
)
from tests.exact.verifier.sceptic import as_text, checked
from tests.helpers import SHARED, needs_shared

PLAIN = {"kind": "neighbours"}
MALFORMED_PROOFS = [
    ([], "the proof must be an object"),
    ({}, "the kind of the proof"),
    ({"kind": ["stars"]}, "the kind of the proof"),
    ({"kind": "stars"}, "lacks the key 'scale'"),
    *(
        (proof | {"other": 1}, "unknown key 'other'")
        for proof in (PLAIN, stars(), matrix(), spectral(), parts(), tree({}))
    ),
    (stars(stars={}), "the stars must be a list"),
    (stars(scale=[1, 2, 3]), "must have 2 entries"),
    (stars(scale=[1]), "must have 2 entries"),
    (stars(scale=[True, 2]), "whole numbers"),
    (stars(scale=[1.0, 2]), "whole numbers"),
    (stars(rules=None), "must be a list"),
    (stars(rules=[0]), "need 0 multipliers"),
    (stars(7), "star 3 must be an object"),
    (stars(star(other=1)), "unknown key"),
    (stars(star(factor=[[]] * 3)), "must have 4 entries"),
    (stars(star(factor=[[]] * 5)), "must have 4 entries"),
    (stars(star(factor=[[], [], [], ""])), "a list of lists"),
    (stars(star(factor=[[], [], [], [0.0]])), "whole numbers"),
    (stars(star(cuts={})), "must be a list"),
    (stars(star(cuts=[[1, True, 2, 4]])), "whole numbers"),
    (stars(packed() | {"cuts": []}), "unknown key"),
    (stars(packed() | {"packed": []}), "must have 3 entries"),
    (stars(packed() | {"packed": [*packed()["packed"], stream(1)]}), "must have 3 entries"),
    (stars(packed([0, 0])), "3 or more counts"),
    (stars(packed([0, -1, 0, 1])), "3 or more counts"),
    (stars(packed([0, 0.0, 0, 1])), "whole numbers"),
    (stars(packed(factor=[1])), "must be text"),
    (stars(packed(factor="AAAA")), "damaged"),
    (stars(packed(factor="é")), "damaged"),
    (stars(packed(factor=" " + stream(1))), "damaged"),
    (stars(packed(factor=stream())), "exactly 0 numbers"),
    (stars(packed(factor=stream(0))), "exactly 0 numbers"),
    (stars(packed(factor=stream(9))), "exactly 0 numbers"),
    (stars(packed(factor=stream(1, 0))), "exactly 0 numbers"),
    (stars(packed(multipliers=stream(1))), "exactly 1 numbers"),
    (stars(packed(multipliers=stream(1, 3, 3))), "exactly 1 numbers"),
    (stars(packed(multipliers=stream(1, 3, end=-1))), "exactly 1 numbers"),
    (stars(packed(multipliers=stream(1, 3, tail=b"0"))), "exactly 1 numbers"),
    (stars(packed(steps=stream(2, 0, 2, 5))), "exactly 3 numbers"),
    (matrix(cycles=[0] * 3), "must have 4 entries"),
    (matrix(factor=[[]] * 5), "must have 6 entries"),
    (spectral(pieces={}), "must be a list"),
    (spectral(parabola(other=1)), "unknown key"),
    (spectral(parabola(diagonal=[0] * 3)), "must have 4 entries"),
    (spectral(parabola(diagonal=[0, 0, 0, True])), "must be a number"),
    (spectral(parabola(slope="1e999999999")), "must be a number"),
    (spectral(parabola(until="1")), "must be a number"),
    (parts(parts={}), "must be a list"),
    (parts(part(other=1)), "unknown key"),
    (parts(part(lower_bound="0")), "must be a number"),
    (parts(part([1.0])), "whole numbers"),
    ({"nodes": {}, "kind": "tree"}, "the nodes must be a list"),
    (tree([]), "a node must be an object"),
    (tree({"other": 1}), "unknown key"),
    (tree({"proof": None}), "must be an object"),
    (tree({"proof": PLAIN}), "stars or matrix"),
    (tree(split("first", 1) | {"proof": matrix()}, {}), "must be stars"),
    (tree({"split": None}), "must be an object"),
    (tree(split("other", 1), {}), "the kind of a split"),
    (tree(split("first", 1, other=1), {}), "unknown key"),
    (tree(split("first", True), {}), "whole numbers"),
    (tree(symmetry(other=1), {}), "unknown key"),
    (tree(symmetry(twins={}), {}), "must be a list"),
    # The last leaf holds no layout, and is read all the same.
    (tree(symmetry([1, 2]), split("first", 1, 2), {}, {"proof": stars(7)}), "must be an object"),
]
FALSE_PROOFS = [
    (stars(n=3), "one star for each"),
    (stars(n=6), "one star for each"),
    *((stars(scale=scale), "positive scale") for scale in ([0, 1], [1, 0], [-1, 1], [1, -1])),
    (stars(star(factor=[[], [], [1], []])), "own row"),
    *(
        (stars(star(cuts=[cut])), "invalid")
        for cut in ([], [0], [1, 1, 2], [-1, 1, 2, 4], *([1, 1, 2, f] for f in (0, -1, 3, -3, 5)))
    ),
    *((stars(packed(steps=stream(1, 0, 2, step))), "invalid") for step in (2, 3, 6)),
    *((matrix(cuts=[[1, 1, 2, pair]]), "invalid") for pair in (0, 7, -7)),
    (matrix(cuts=[[-1, 1, 2, 3]]), "invalid"),
    (spectral(parabola(slope=-1e-9)), "slopes from 0 up"),
    (spectral(parabola(until=-1e-9)), "in order"),
    (spectral(parabola(until=8.001)), "within the row"),
    (spectral(parabola(until=2), parabola(until=1)), "in order"),
    (parts(part([1, 2]), part([2, 3])), "not different"),
    (parts(part([])), "no facilities"),
    (parts(part([1, 3], lower_bound=5.001)), "short of"),
    *((tree(split("first", *own), {}, {}), "not different") for own in ([1, 1], [0, 1], [1, 5])),
    (tree(split("last")), "does not cover"),
    (tree(split("middle", 1, 2), {}, {}), "does not cover"),
    (tree(split("middle", 1, 2, 3, 4), {}, {}, {}, {}), "does not cover"),
    (tree(symmetry([1]), {}), "one pair"),
    (tree(symmetry([1, 2, 3]), {}), "one pair"),
    (tree(symmetry([1, 2], [2]), {}), "not different"),
]


@pytest.mark.parametrize(
    ("failure", "cases"), [(MalformedError, MALFORMED_PROOFS), (RejectedError, FALSE_PROOFS)]
)
def test_a_proof_with_one_fault_is_refused_with_its_cause(failure, cases):
    for proof, cause in cases:
        with pytest.raises(failure, match=cause):
            proved(proof)


def test_the_same_proofs_without_a_fault_are_accepted():
    assert proved(stars(star(cuts=[[3, 1, 2, -4]]))) == proved(stars(packed())) == OPTIMUM
    assert proved(stars(packed(multipliers=stream(8, 3, *[0] * 7)))) == OPTIMUM
    assert proved(parts(part())) == OPTIMUM
    for proof in (
        PLAIN,
        stars(n=5, rules=[]),
        stars(star(cuts=[[0, 1, 2, 4]])),
        stars(packed([0, 0, 0], multipliers=stream(1), steps=stream(1))),
        matrix(cuts=[[1, 1, -6, 6]]),
        spectral(parabola(until=0), parabola(slope=0, until=8)),
        parts(part([1, 3], lower_bound=5)),
        tree(symmetry([1, 2], [3]), split("middle", 1, 2, 3), {}, {}, {"proof": matrix()}),
    ):
        assert proved(proof, format=1, fingerprint="", rules=[["first", 1]]) <= OPTIMUM


def test_a_fault_beside_the_proof():
    for changes, cause in (
        *(({"kind": own}, "not a certificate") for own in ("other", "zeta")),
        *(({"format": own}, "we read 1 to 5") for own in (0, 6, True, 1.0, "1")),
        ({"other": 1}, "unknown key"),
        *(({key: 1}, "must be text") for key in ("fingerprint", "objective")),
        ({"backtracking": "3"}, "a number"),
        *(({"rules": own}, "must be") for own in ({}, [{}], ["a"], [[]], [[1]], [["first", [1]]])),
        ({"order": [1, 2, 3, 4.0]}, "whole numbers"),
        *(({key: own}, "a number") for key in ("cost", "lower_bound") for own in ("0", False)),
        *(({"lower_bound": own}, "is not a number") for own in (math.nan, -math.inf)),
    ):
        with pytest.raises(MalformedError, match=cause):
            proved(PLAIN, **changes)
    for order, cause in (([1, 2, 3], "each of"), ([1, 2, 3, 3], "not different")):
        with pytest.raises(RejectedError, match=cause):
            proved(PLAIN, order=order)
    with pytest.raises(MalformedError, match="must be a number"):
        check(SMALL, certificate(PLAIN, lower_bound=math.nan))


def test_a_fault_in_the_text():
    whole, lines = as_text(certificate(PLAIN)), as_text(certificate(tree(split("last", 1), {})))
    zipped = gzip.compress(lines)
    for text in (
        whole + b"\n",
        lines.replace(b"\n", b"\r\n"),
        zipped,
        whole.decode().encode("utf-16"),
    ):
        assert checked(SMALL, text).lower_bound <= OPTIMUM
    for text, cause in (
        (b"", "cut off or no certificate"),
        (b"[]", "not a certificate"),
        (b'"\xff"', "cut off or no certificate"),
        (whole + whole, "cut off or no certificate"),
        (whole.replace(b'"format"', b'"lower_bound":99,"format"'), "same key twice"),
        (lines.replace(b'"format"', b'"proof":{},"format"'), "same key twice"),
        (whole.replace(b'"lower_bound": 0', b'"lower_bound":-1e999'), "must be a number"),
        (lines.replace(b"},\n", b"}\n"), "does not end as it should"),
        (lines.replace(b"{}\n", b"{},\n"), "cut off"),
        (lines[:-3], "cut off"),
        (lines + b"{}", "does not end as it should"),
        (zipped[:-1], "cut off or damaged"),
        (zipped[:-8] + bytes(8), "cut off or damaged"),
        (zipped[:10] + b"\xff" * 9, "cut off or damaged"),
    ):
        with pytest.raises(MalformedError, match=cause):
            checked(SMALL, text)


@needs_shared
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("short-star", "must have 3 entries, not 0"),
        ("short-star-at-split", "must have 3 entries, not 0"),
        ("node-is-a-list", "a node must be an object"),
    ],
)
def test_the_false_proofs_that_release_0_2_0_did_not_refuse(bench, name, cause):
    code, out, err = bench("verify", "grid18", SHARED / f"false-proofs/grid18-{name}.json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
