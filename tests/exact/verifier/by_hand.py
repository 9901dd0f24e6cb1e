"""Certificates that need no solver. Unless told otherwise they are for `SMALL`, and claim 0."""

import zlib
from base64 import b64encode
from math import comb

from srflp.exact import verifier
from tests.exact.verifier.sceptic import as_text, checked, exact_costs

SMALL = verifier.Given([2, 2, 3, 1], [[0, 0, 2, 2], [0, 0, 3, 2], [0, 0, 0, 3], [0, 0, 0, 0]])
OPTIMUM = 32.5


def uniform(lengths, **rest):
    n = len(lengths)
    return verifier.Given(lengths, [[float(i != j) for j in range(n)] for i in range(n)], **rest)


def certificate(proof, given=SMALL, **changes):
    """With the dearest layout."""
    order, cost = max(exact_costs(given).items(), key=lambda own: own[1])
    head = {"kind": "srflp-certificate", "format": 4, "order": list(order), "cost": float(cost)}
    return head | {"lower_bound": 0, "proof": proof} | changes


def proved(proof, given=SMALL, **changes):
    return checked(given, as_text(certificate(proof, given, **changes))).lower_bound


def star(n=4, **changes):
    return {"factor": [[]] * n, "cuts": []} | changes


def stars(third=None, n=4, **changes):
    own = [third if r == 2 and third is not None else star(n) for r in range(n)]
    return {"kind": "stars", "scale": [1, 2], "stars": own} | changes


def stream(*data, tail=b"", end=None):
    return b64encode(zlib.compress(bytes(data))[:end] + tail).decode()


def packed(sizes=(0, 0, 0, 1), factor=None, multipliers=None, steps=None):
    """As it stands, this third star proves the optimum."""
    lists = [factor or stream(1), multipliers or stream(1, 3), steps or stream(1, 0, 2, 5)]
    return {"sizes": list(sizes), "packed": lists}


def matrix(n=4, **changes):
    empty = {"cycles": [0] * comb(n, 3), "cuts": [], "factor": [[]] * comb(n, 2)}
    return {"kind": "matrix", "scale": [1, 1]} | empty | changes


def parabola(**changes):
    return {"slope": 0.5, "until": 1, "diagonal": [0.0] * 4} | changes


def spectral(*pieces, **changes):
    return {"kind": "spectral", "pieces": list(pieces)} | changes


def spreading(third=None, n=4, **changes):
    senders = [third if s == 2 and third is not None else sender() for s in range(n)]
    empty = {"scale": [1, 1], "weight": [1, 1], "cliques": [], "senders": senders}
    return {"kind": "spreading"} | empty | changes


def sender(**changes):
    return {"stars": []} | ({} if "packed" in changes else {"arcs": []}) | changes


def part(facilities=(1, 2, 3, 4), proof=None, **changes):
    proof = proof or {"kind": "subsets"}
    return {"facilities": list(facilities), "lower_bound": 0, "proof": proof} | changes


def parts(*own, **changes):
    return {"kind": "parts", "parts": list(own)} | changes


def tree(*nodes, **changes):
    return {"kind": "tree", "nodes": list(nodes)} | changes


def split(kind, *facilities, **changes):
    return {"split": {"kind": kind, "facilities": list(facilities)} | changes}


def symmetry(mirror=(), *twins, **changes):
    return {"split": {"kind": "symmetry", "mirror": list(mirror), "twins": list(twins)} | changes}


def every_layout(*left):
    """The nodes of a tree whose leaves hold one layout each."""
    if len(left) == 1:
        return [{}]
    below = (every_layout(*(f for f in left if f != first)) for first in left)
    return [split("first", *left), *(node for nodes in below for node in nodes)]
