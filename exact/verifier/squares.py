"""One star's multipliers, from either form of a certificate, and the matrix that they add up to."""

import zlib
from array import array
from base64 import b64decode
from collections.abc import Sequence
from itertools import zip_longest
from operator import add, mul
from sys import byteorder
from typing import Any, NamedTuple

from .entries import RejectedError, whole_numbers


class Squares(NamedTuple):
    """Each has a vector b over the facilities, and stands for the square of Σ b_i·y_i."""

    rows: list[list[int]]  # Of a factor, each of whose columns is a b.
    # A multiplier, and an odd number of members: 2i for a +1 in b_i, and 2i + 1 for a −1.
    cuts: list[tuple[int, Sequence[int]]]
    shift: int = 0  # All is to be multiplied by 4 to this power.


def read_star(star: Any, r: int, n: int) -> Squares:
    squares = _unpacked(star, r, n) if "packed" in star else _listed(star, r, n)
    if len(squares.rows) != n or any(squares.rows[r]):
        raise RejectedError(f"star {r + 1} needs a row for each facility, its own being empty")
    return squares


def _listed(star: Any, r: int, n: int) -> Squares:
    cuts: list[tuple[int, Sequence[int]]] = []
    others = {*range(1, n + 1)} - {r + 1}
    for cut in star["cuts"]:
        multiplier, *clique = whole_numbers(cut)
        if (
            multiplier < 0
            or len(clique) % 2 == 0
            or len(others.intersection(map(abs, clique))) != len(clique)
        ):
            raise RejectedError(
                f"star {r + 1}: the cut {cut} is invalid; it needs a multiplier of at "
                "least 0 and an odd number of different, other facilities"
            )
        cuts.append((multiplier, [2 * f - 2 if f > 0 else -2 * f - 1 for f in clique]))
    return Squares(list(map(whole_numbers, star["factor"])), cuts)


def _unpacked(star: Any, r: int, n: int) -> Squares:
    rank, shift, cut_shift, *counts = whole_numbers(star["sizes"])
    if not all(0 <= value <= 4096 for value in (shift, cut_shift)):
        raise RejectedError(f"star {r + 1}: its shifts are out of range")
    numbers = map(_numbers, star["packed"])
    entries, rows = [value >> 1 ^ -(value & 1) for value in next(numbers)], []
    for i in range(n - 1):  # The factor is lower triangular.
        rows.append(entries[: min(i + 1, rank)])
        del entries[: min(i + 1, rank)]
    rows.insert(r, [])
    cuts: list[tuple[int, Sequence[int]]] = []
    multipliers, steps = next(numbers), next(numbers)
    for kind, count in enumerate(counts):
        members = [steps[:count]]  # The first member of each cut, and then the steps to the next.
        for _ in range(2 * kind + 2):
            del steps[:count]
            members.append(list(map(add, members[-1], steps[:count])))
        del steps[:count]
        own = multipliers[len(cuts) : len(cuts) + count]
        cuts += zip((value << cut_shift for value in own), zip(*members, strict=True), strict=True)
    return Squares(rows, cuts, shift)


def _numbers(text: str) -> list[int]:
    """Numbers from 0 up: a width in bytes, then all lowest bytes, all second ones, and so on."""
    data = zlib.decompress(b64decode(text))
    count = (len(data) - 1) // data[0]
    whole = bytearray(8 * count)
    for byte in range(data[0]):
        whole[byte if byteorder == "little" else 7 - byte :: 8] = data[
            1 + byte * count : 1 + (byte + 1) * count
        ]
    return array("Q", whole).tolist()


def summed(squares: Squares, r: int) -> list[list[int]]:
    """Σ multiplier·b·bᵀ, as each row from its diagonal on.

    A vector is kept as one integer, with a lane of bits for each entry, which no sum can overflow.
    """
    rows, cuts, n = squares.rows, squares.cuts, len(squares.rows)
    most = max(sum(map(mul, row, row)) for row in rows) + sum(m * len(own) ** 2 for m, own in cuts)
    width = most.bit_length() // 8 + 1
    lanes, half = [1 << 8 * width * i for i in range(n)], 1 << 8 * width - 1
    signed = {
        2 * i + minus: (-1) ** minus * lanes[i] for i in range(n) if i != r for minus in (0, 1)
    }
    sums = [0] * (2 * n)
    for multiplier, members in cuts:
        vector = multiplier * sum(map(signed.__getitem__, members))
        for member in members:
            sums[member] += vector
    halves, matrix = half * sum(lanes), []
    columns = [
        int.from_bytes(
            b"".join((entry + half).to_bytes(width, "little") for entry in own), "little"
        )
        - halves
        for own in zip_longest(*rows, fillvalue=0)
    ]
    for i, row in enumerate(rows):
        data = sum(map(mul, row, columns), halves + sums[2 * i] - sums[2 * i + 1]).to_bytes(
            width * n, "little"
        )
        entries = (
            int.from_bytes(data[at : at + width], "little")
            for at in range(width * i, width * n, width)
        )
        matrix.append([entry - half << 2 * squares.shift for entry in entries])
    return matrix
