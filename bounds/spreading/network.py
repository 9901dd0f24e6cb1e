"""The flows as a graph, numbered so that neighbours are near, and scaled by powers of two."""

import math
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.instance import Instance

FAR = 2**30 - 1  # In whole lengths, twice the row's: no violated row needs a longer path.


class Network(NamedTuple):
    facilities: Ints  # The instance's number for each.
    sizes: Floats
    starts: Ints  # Each facility's first arc.
    partners: Ints  # By arc,
    edges: Ints  # likewise.
    ends: Ints  # By edge: its two facilities,
    flows: Floats  # its flow,
    least: Floats  # and its length if they are neighbours.
    parity: float  # What a star of odd size gains, if all sizes are equal, as its sides are not.
    size_unit: float
    flow_unit: float
    length: float  # Of the row.
    tick: float  # The size that one whole length stands for.

    def whole(self, lengths: Floats) -> Ints:
        return np.clip(np.rint(lengths / self.tick), 1, FAR).astype(np.int32)


def network_of(instance: Instance) -> Network:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    matrix = csr_array(instance.flows)
    facilities = reverse_cuthill_mckee(matrix, symmetric_mode=True).astype(np.int64)
    matrix = matrix[facilities][:, facilities].sorted_indices()
    arcs = matrix.tocoo()
    pairs = np.minimum(arcs.row, arcs.col).astype(np.int64) * instance.n + np.maximum(
        arcs.row, arcs.col
    )
    is_forward = arcs.row < arcs.col
    ends = np.column_stack([arcs.row[is_forward], arcs.col[is_forward]]).astype(np.uint16)
    size_unit, flow_unit = (2.0 ** math.frexp(own.max())[1] for own in (instance.widths, arcs.data))
    sizes = instance.widths[facilities] / size_unit
    is_even = (instance.lengths == instance.lengths[0]).all()
    return Network(
        facilities,
        sizes,
        matrix.indptr.astype(np.uint32),
        matrix.indices.astype(np.uint16),
        np.searchsorted(pairs[is_forward], pairs).astype(np.uint32),
        ends,
        arcs.data[is_forward] / flow_unit,
        sizes[ends].sum(axis=1) / 2,
        float(sizes[0] ** 2 / 4 * is_even),
        size_unit,
        flow_unit,
        math.fsum(sizes),
        2 * math.fsum(sizes) / FAR,
    )
