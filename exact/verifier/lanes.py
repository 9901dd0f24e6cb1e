"""A vector as one integer with a lane of bits for each entry, so that Python adds whole vectors.

The last entry has the lowest lane. Higher lanes never affect lower ones, so entries that are done
with can be cut off the front.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from operator import mul


class Lanes:
    def __init__(self, count: int, most: int) -> None:
        """No entry that is packed or unpacked may exceed `most` in size."""
        self._width = most.bit_length() // 8 + 1
        self._bits = 8 * self._width
        self._half = 1 << self._bits - 1  # Each lane is raised by this, so that none is negative.
        self._count = count
        self._halves = int.from_bytes(self._half.to_bytes(self._width) * count)

    def one_at(self, at: int) -> int:
        return 1 << self._bits * (self._count - 1 - at)

    def mask(self, count: int) -> int:
        """For the last `count` entries."""
        return (1 << self._bits * count) - 1

    def pack(self, entries: Sequence[int]) -> int:
        half, width = self._half, self._width
        raised = int.from_bytes(b"".join([(entry + half).to_bytes(width) for entry in entries]))
        return raised - (self._halves & self.mask(len(entries)))

    def pack_constant(self, value: int, places: Iterable[int]) -> int:
        """A value from 0 up at these places, and 0 elsewhere."""
        ones = bytearray(self._width * self._count)
        for at in places:
            ones[self._width * (at + 1) - 1] = 1
        return value * int.from_bytes(ones)

    def unpack(self, vector: int, count: int) -> list[int]:
        """The last `count` entries."""
        half, width, read = self._half, self._width, int.from_bytes
        data = (vector + self._halves & self.mask(count)).to_bytes(width * count)
        return [read(data[at : at + width]) - half for at in range(0, width * count, width)]


def largest_product(factor: list[list[int]]) -> int:
    """No entry of F, and by Cauchy and Schwarz none of F·Fᵀ, is larger."""
    return max((sum(map(mul, row, row)) for row in factor), default=0)


def products(factor: list[list[int]], lanes: Lanes, added: Iterable[int]) -> Iterator[list[int]]:
    """Each row of F·Fᵀ plus its vector of `added`, from the diagonal on."""
    columns = [lanes.pack(column) for column in zip_longest(*factor, fillvalue=0)]
    for at, (row, start) in enumerate(zip(factor, added, strict=True)):
        if at % 16 == 15:
            mask = lanes.mask(len(factor) - at)
            columns[: len(row)] = [column & mask for column in columns[: len(row)]]
        yield lanes.unpack(sum(map(mul, row, columns), start), len(factor) - at)
