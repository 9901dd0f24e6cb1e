"""At each limit a certificate is read, and just past it refused."""

import gzip
import json
import os
import zlib
from base64 import b64encode

import pytest

import srflp
from srflp.exact import verification, verifier
from srflp.exact.verifier import MalformedError, RejectedError, grammar, limits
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
    spreading,
    star,
    stars,
    stream,
    tree,
)
from tests.exact.verifier.sceptic import as_text, checked


def nested(depth):
    return parts(part(proof=nested(depth - 1))) if depth else {"kind": "subsets"}


def cuts_of_three(count):
    return packed([0, 0, 0, count], None, stream(1, *[0] * count), stream(1, *[0] * 3 * count))


LIMITS = {
    "digits": (10**200 - 1, lambda most: stars(scale=[1, most])),
    "negative digits": (10**200 - 1, lambda most: matrix(cycles=[-most] * 4)),
    "a cut's digits": (10**200 - 1, lambda most: stars(star(cuts=[[most, 1, 2, 4]]))),
    "a factor's digits": (10**30 - 1, lambda most: matrix(factor=[[most]] * 6)),
    "a real's digits": (10**200 - 1, lambda most: spectral(parabola(diagonal=[-most] * 4))),
    "columns": (70, lambda most: matrix(factor=[[]] * 5 + [[1] * most])),
    "rank": (68, lambda most: stars(packed([most, 0, 0, 1], stream(1, *[1] * 6)))),
    "shift": (256, lambda most: stars(packed([0, most, 0, 1]))),
    "the cuts' shift": (256, lambda most: stars(packed([0, 0, most, 1]))),
    "a cut's members": (63, lambda most: matrix(cuts=[[1] + [2] * most])),
    "sizes of cuts": (31, lambda most: stars(packed([0, 0, 0, 1] + [0] * (most - 1)))),
    "packed members": (288, lambda most: stars(cuts_of_three(most))),
    "parabolas": (128, lambda most: spectral(*[parabola()] * most)),
    "a set's digits": (10**40 - 1, lambda most: spreading(cliques=[[most, 1, 2, 3]])),
    "parts": (4, nested),
    "splits": (1000, lambda most: tree(*[split("first", 1)] * most, {})),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_of_the_grammar(name):
    most, proof = LIMITS[name]
    assert proved(proof(most)) <= OPTIMUM
    with pytest.raises(MalformedError, match="limit of"):
        verifier.check(SMALL, certificate(proof(most + 1)))


@pytest.mark.parametrize(
    ("kind", "largest"), [("subsets", 20), ("matrix", 128), ("stars", 2000), ("tree", 2000)]
)
def test_the_largest_instance_for_a_kind_of_proof(kind, largest):
    def read(n):
        content = certificate({"kind": kind, "other": 1}, order=list(range(1, n + 1)))
        return grammar.certificate(content, n)

    with pytest.raises(MalformedError, match="key"):
        read(largest)
    with pytest.raises(RejectedError, match=f"only up to n = {largest}"):
        read(largest + 1)


def test_the_limits_of_a_piece(monkeypatch):
    assert (limits.piece_bytes(10), limits.piece_marks(10)) == (104_000_000, 13_000_000)
    assert (limits.piece_bytes(100), limits.piece_marks(100)) == (4 * 10**9, 2 * 10**8)
    monkeypatch.setattr(limits, "piece_bytes", lambda n: 800)
    whole, lines = as_text(certificate(matrix())), as_text(certificate(tree({})))
    for text in (whole.ljust(800), whole.ljust(800, b"\n"), lines.replace(b"{}", b"{}".ljust(799))):
        assert checked(SMALL, text).lower_bound <= OPTIMUM
    for text, cause in (
        (whole.ljust(801), "800 bytes"),
        (whole.ljust(801, b"\n"), "800 bytes"),
        (lines.replace(b"{}", b"{}".ljust(800)), "800 bytes"),
        (lines + b"\n" * 800, "800 bytes"),
        (b"[" * 34 + b"{" * 8 + b"," * 35, "100 values"),
        (b"[" * 34 + b"{" * 8 + b"," * 34, "no certificate"),
    ):
        with pytest.raises(MalformedError, match=cause):
            checked(SMALL, text)


def test_small_files_that_ask_for_much():
    head = as_text(certificate(tree({}))).splitlines(True)[0]
    zeros = b64encode(zlib.compress(b"\1" + bytes(10**7), 1)).decode()
    for text, cause in (
        (gzip.compress(head + b"{},\n" * 4_000_000), "unpack past the limit"),
        (as_text(certificate(stars(packed(factor=zeros)))), "exactly 0 numbers"),
        (b"[" * 100_000, "nested more deeply"),
        (b"[-" + b"1" * 201, "limit of 200 digits"),
    ):
        with pytest.raises(MalformedError, match=cause) as refusal:
            checked(SMALL, text)
        assert len(str(refusal.value)) < 200


@pytest.fixture
def written(tmp_path):
    (tmp_path / "proof").write_text(json.dumps(certificate(tree({}))))
    return srflp.Instance(SMALL.lengths, SMALL.flows), tmp_path / "proof"


@pytest.mark.parametrize(
    ("error", "cause"),
    [(MemoryError, "too little memory"), (StopIteration, "could not be checked: StopIteration")],
)
def test_a_failure_of_our_own_is_no_verdict_and_no_traceback(written, monkeypatch, error, cause):
    def fail(*_):
        raise error

    monkeypatch.setattr(verifier, "check", fail)
    with pytest.raises(srflp.InputError, match=cause):
        srflp.verify(*written)


def test_a_helper_process_that_dies(written, monkeypatch):
    monkeypatch.setattr(verification, "_BYTES_FOR_HELPERS", 0)
    monkeypatch.setattr(verification, "usable_cores", lambda: 2)
    monkeypatch.setattr(verifier, "check", lambda *own: list(own[2](os._exit, [[1]])))
    with pytest.raises(srflp.InputError, match="has died"):
        srflp.verify(*written)
