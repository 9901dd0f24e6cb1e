"""A star's multipliers with only the digits that a claim needs, in the packed form of format 4."""

import math
import zlib
from base64 import b64encode
from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.sdp.cliques.pool import SIZES

PACKED_BITS = 64  # A factor's unit is 2 to the minus this, before its shift.
_MOST_BITS = 61  # Of one number, so that it fits eight bytes with its sign.


def packed_star(
    factor: Floats, cliques: list[tuple[Ints, Floats]], r: int, spare: float
) -> dict[str, Any]:
    """Rounding costs at most `spare`, in the multipliers' units, or a double's last bits."""
    by_size = [[own for own in cliques if own[0].shape[1] == size] for size in SIZES]
    members = [np.concatenate([codes for codes, _ in own]) for own in by_size]
    unrounded = [np.maximum(np.concatenate([values for _, values in own]), 0) for own in by_size]
    # A cut of k members has k(k − 1)/2 entries and a side of (k − 1)/2. Each errs by half a unit.
    weight = sum(
        len(own) * (size * size - 1) / 4 for own, size in zip(unrounded, SIZES, strict=True)
    )
    top = max(own.max(initial=1e-9) for own in unrounded)
    cut_bits = math.ceil(math.log2(max(weight, 1) / max(spare / 2, 1e-300)))
    cut_bits = min(cut_bits, _MOST_BITS - math.ceil(math.log2(top)), 2 * PACKED_BITS)
    # The cuts' unit must be a multiple of the square of the factor's.
    factor = factor[:, factor.any(axis=0)].astype(np.float64)
    whole, bits = _rounded_factor(factor, spare / 2, max(-(-cut_bits // 2), 0))
    cut_bits = min(cut_bits, 2 * bits)
    counts, multipliers, steps = [], [], []
    for codes, values in zip(members, unrounded, strict=True):
        values = np.rint(values * 2.0**cut_bits)
        codes = np.sort(codes[values > 0] + 2 * (codes[values > 0] // 2 >= r), axis=1)
        turn = np.lexsort(codes.T[::-1])
        counts.append(len(turn))
        multipliers.append(values[values > 0][turn])
        steps.append(np.diff(codes[turn], prepend=0).T.ravel())
    entries = whole[np.tril_indices(len(whole), m=whole.shape[1])].astype(np.int64)
    numbers = (entries << 1 ^ entries >> 63, np.concatenate(multipliers), np.concatenate(steps))
    sizes = [whole.shape[1], PACKED_BITS - bits, 2 * bits - cut_bits, *counts]
    return {"sizes": sizes, "packed": list(map(packed_numbers, numbers))}


def _rounded_factor(factor: Floats, spare: float, bits: int) -> tuple[Floats, int]:
    """A triangular factor of the same matrix, as whole numbers with `bits` or more of fraction."""
    if not factor.size:
        return factor, min(bits, PACKED_BITS)
    lower, matrix = np.transpose(np.linalg.qr(factor.T, mode="r")), factor @ factor.T
    most = min(_MOST_BITS - math.ceil(math.log2(np.abs(lower).max())), PACKED_BITS)
    bits = min(bits, most) if spare > 0 else most
    while True:
        whole = np.rint(lower * 2.0**bits)
        loss = np.abs(whole @ whole.T / 4.0**bits - matrix).sum() / 2
        if loss <= spare or bits == most:
            return whole, bits
        bits = min(bits + math.ceil(math.log2(loss / spare)), most)


def packed_numbers(numbers: Any) -> str:
    whole = numbers.astype("<u8")
    width = max(-(-int(whole.max(initial=0)).bit_length() // 8), 1)
    packer, pieces = zlib.compressobj(1, strategy=zlib.Z_RLE), []
    for plane in (bytes([width]), *whole.view(np.uint8).reshape(-1, 8).T[:width].copy()):
        pieces += [packer.compress(bytes(plane)), packer.flush(zlib.Z_BLOCK)]  # Each its own code.
    return b64encode(b"".join([*pieces, packer.flush()])).decode()
