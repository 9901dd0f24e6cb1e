"""The grammar of a packed star. Its sizes say how long each stream is, before one is unpacked."""

import zlib
from array import array
from base64 import b64decode
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import add
from sys import byteorder
from typing import Any

from . import limits
from .errors import MalformedError, RejectedError
from .proofs import Star
from .values import entries, expect, items, wholes


def packed_star(value: Any, what: str, r: int, n: int) -> Star:
    entries(value, what, "sizes packed")
    sizes = wholes(value["sizes"], f"the sizes of {what}")
    expect(len(sizes) >= 3 and min(sizes) >= 0, f"the sizes of {what}", "3 or more counts", sizes)
    rank, shift, cut_shift, *counts = sizes
    members = sum(count * (2 * kind + 3) for kind, count in enumerate(counts))
    for name, size, most in (
        ("rank", rank, n + limits.SPARE_COLUMNS),
        ("shift", max(shift, cut_shift), limits.SHIFT),
        ("size of cut", 2 * len(counts) + 1, limits.CUT_MEMBERS),
        ("number of members", members, limits.packed_members(n)),
    ):
        if size > most:
            raise MalformedError(f"the {name} of {what} is past the limit of {most:,}")
    texts = items(value["packed"], f"the packed lists of {what}", 3)
    starts = [0, *accumulate(min(i, rank) for i in range(1, n))]  # The factor is lower triangular.
    factor = [own >> 1 ^ -(own & 1) for own in unpacked(texts[0], what, starts[-1])]
    rows = [factor[start:end] for start, end in pairwise(starts)]
    rows.insert(r, [])
    multipliers = [own << cut_shift for own in unpacked(texts[1], what, sum(counts))]
    cliques = _cliques(unpacked(texts[2], what, members), counts, r, n)
    return Star(rows, list(zip(multipliers, cliques, strict=True)), shift)


def _cliques(steps: list[int], counts: list[int], r: int, n: int) -> list[Sequence[int]]:
    """For each size, the first member of each cut, and then the steps to the next."""
    cliques: list[Sequence[int]] = []
    at, others = 0, set(range(2 * n)) - {2 * r, 2 * r + 1}
    for kind, count in enumerate(counts):
        members = [[0] * count]
        for _ in range(2 * kind + 3):
            members.append(list(map(add, members[-1], steps[at : at + count])))
            at += count
            if not others.issuperset(members[-1]):
                raise RejectedError(f"a cut of star {r + 1} is invalid; it needs other facilities")
        cliques += zip(*members[1:], strict=True)
    return cliques


def unpacked(text: Any, what: str, count: int) -> list[int]:
    """Numbers from 0 up: a width in bytes, then all lowest bytes, all second ones, and so on."""
    expect(type(text) is str, f"a packed list of {what}", "text", text)
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(b64decode(text, validate=True), 1 + 8 * count)
    except (ValueError, zlib.error) as error:
        raise MalformedError(f"a packed list of {what} is damaged ({error})") from None
    width = int.from_bytes(data[:1])
    is_whole = stream.eof and not stream.unused_data
    if not (is_whole and 1 <= width <= 8 and len(data) == 1 + width * count):
        raise MalformedError(f"a packed list of {what} must hold exactly {count} numbers")
    whole = bytearray(8 * count)
    for byte in range(width):
        plane = data[1 + byte * count : 1 + (byte + 1) * count]
        whole[byte if byteorder == "little" else 7 - byte :: 8] = plane
    return array("Q", whole).tolist()
