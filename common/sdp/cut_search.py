"""Compiled searches for violated cuts on a few rows of Y.

Each takes `block`, the submatrix of those rows, and `labels`, their numbers from 1. `weights`
gives a cut's shape: all ones for a clique, and a leading 2 for a hexagonal.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..kernels.compiled import fast_kernel, inline_kernel
from ..kernels.draws import random_below


class Shortlist(NamedTuple):
    """The most violated cuts seen, as a heap. It starts full of blanks at the least score."""

    scores: Floats
    cuts: Ints
    known: Ints  # The sorted keys of the cuts to pass over.
    salt: Ints
    recent: Ints  # A table of keys, which stops a random search from listing a cut twice.


@fast_kernel
def offer(
    shortlist: Shortlist, score: float, labels: Ints, members: Ints, coefficients: Floats
) -> None:
    """Put a cut in place of the least violated one. Callers check that it scores higher."""
    scores, cuts, known, salt, recent = shortlist
    key = 0
    for p in range(len(members)):
        key += int(coefficients[p]) * salt[labels[members[p]]]
    key = abs(key)
    if recent[key % len(recent)] == key:
        return
    recent[key % len(recent)] = key
    low, high = 0, len(known)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if known[middle] < key else (low, middle)
    if low < len(known) and known[low] == key:
        return
    at = 0
    while 2 * at + 1 < len(scores):
        child = 2 * at + 1
        if child + 1 < len(scores) and scores[child + 1] < scores[child]:
            child += 1
        if scores[child] >= score:
            break
        scores[at] = scores[child]
        for column in range(cuts.shape[1]):
            cuts[at, column] = cuts[child, column]
        at = child
    scores[at], filled = score, 0
    for p in range(len(members)):
        for _ in range(int(abs(coefficients[p]))):
            cuts[at, filled] = labels[members[p]] if coefficients[p] > 0 else -labels[members[p]]
            filled += 1
    for column in range(filled, cuts.shape[1]):
        cuts[at, column] = 0


@fast_kernel
def offer_listed(cuts: Ints, scores: Floats, shortlist: Shortlist) -> None:
    labels = np.arange(len(shortlist.salt))
    members, signs = np.zeros(cuts.shape[1], np.int64), np.zeros(cuts.shape[1])
    for cut in range(len(cuts)):
        if scores[cut] > shortlist.scores[0]:
            for p in range(len(members)):
                members[p], signs[p] = abs(cuts[cut, p]), np.sign(cuts[cut, p])
            offer(shortlist, scores[cut], labels, members, signs)


@inline_kernel
def _right_side(weights: Floats) -> float:
    total = 0.0
    for weight in weights:
        total += weight * weight
    return (1 - total) / 2


@fast_kernel
def enumerate_cuts(
    block: Floats,
    labels: Ints,
    weights: Floats,
    worth: float,
    first_rows: Ints,
    shortlist: Shortlist,
) -> None:
    """Try every cut of one shape whose first row is in `first_rows`, depth first."""
    size, k = len(block), len(weights)
    rhs = _right_side(weights)
    members, coefficients = np.zeros(k, np.int64), np.zeros(k)
    # At each depth: the left-hand side so far, and each row's product with the signed sum.
    lhs, field = np.zeros(k), np.zeros((k, size), block.dtype)
    heavy = weights[0] > 1  # The doubled row may be any of the cut's, not only the lowest.
    for first in first_rows:
        members[0], coefficients[0] = first, weights[0]
        for row in range(size):
            field[0, row] = weights[0] * block[first, row]
        depth, members[1], coefficients[1] = 1, -1 if heavy else first, -1.0
        while depth > 0:
            if coefficients[depth] < 0:
                members[depth] += 1 + (members[depth] + 1 == first)
            coefficients[depth] = -coefficients[depth]
            member, sign = members[depth], coefficients[depth]
            if member >= size - (k - 1 - depth):
                depth -= 1
                continue
            lhs[depth] = lhs[depth - 1] + sign * field[depth - 1, member]
            needed = lhs[depth] - rhs + shortlist.scores[0] / worth
            factor, limit, hits = np.float32(sign), np.float32(needed - 1e-6), 0
            for later in range(np.uint64(member + 1), np.uint64(size)):
                product = field[depth - 1, later] + factor * block[member, later]
                field[depth, later] = product
                hits += abs(product) > limit
            if depth < k - 2:
                depth += 1
                members[depth], coefficients[depth] = member, -1.0
            elif hits:
                for row in range(member + 1, size):
                    for last_sign in (-1.0, 1.0):
                        score = worth * (rhs - lhs[depth] - last_sign * field[depth, row])
                        if score > shortlist.scores[0] and row != first:
                            members[k - 1], coefficients[k - 1] = row, last_sign
                            offer(shortlist, score, labels, members, coefficients)


@fast_kernel
def grow_cliques(
    block: Floats,
    labels: Ints,
    k: int,
    worth: float,
    tries: int,
    random: Ints,
    shortlist: Shortlist,
) -> None:
    """Grow cliques greedily from random pairs, then swap members while that helps."""
    size = len(block)
    members, signs = np.zeros(k, np.int64), np.zeros(k)
    field, free = np.zeros(size, block.dtype), np.ones(size, block.dtype)
    for _ in range(tries):
        for row in range(size):
            field[row], free[row] = 0, 1
        lhs, step, idle = 0.0, 0, 0
        while idle < k and step < 8 * k:
            p, old = step % k, -1
            if step >= k:
                old = members[p]
                for row in range(size):
                    field[row] -= signs[p] * block[old, row]
                lhs -= signs[p] * field[old]
                free[old] = 1
            best = random_below(random, size) if old < 0 else old
            while not free[best]:
                best = random_below(random, size)
            if step >= 2:
                top = abs(field[best]) + 1e-6
                for row in range(size):
                    if abs(field[row]) * free[row] > top:
                        best, top = row, abs(field[row])
            idle = idle + 1 if best == old else 0
            members[p], signs[p], free[best] = best, -1.0 if field[best] > 0 else 1.0, 0
            lhs -= abs(field[best])
            for row in range(size):
                field[row] += signs[p] * block[best, row]
            step += 1
        score = worth * ((1 - k) / 2 - lhs)
        if score > shortlist.scores[0]:
            offer(shortlist, score, labels, members, signs)


@fast_kernel
def descend_on_rows(
    block: Floats,
    labels: Ints,
    weights: Floats,
    worth: float,
    tries: int,
    random: Ints,
    shortlist: Shortlist,
) -> None:
    """The second heuristic of §5.1.2: swap one row at a time, with the best signs for each set."""
    size, k = len(block), len(weights)
    rhs = _right_side(weights)
    members, coefficients = np.zeros(k, np.int64), np.zeros(k)
    field, free = np.zeros(size, block.dtype), np.ones(size, block.dtype)
    for _ in range(tries):
        for row in range(size):
            free[row] = 1
        for p in range(k):
            members[p] = random_below(random, size)
            while not free[members[p]]:
                members[p] = random_below(random, size)
            free[members[p]] = 0
        least, idle, out = 1e30, 0, random_below(random, k)
        while idle < k:
            out, idle = (out + 1) % k, idle + 1
            chosen = members[out]
            free[chosen] = 1
            for pattern in range(2 ** (k - 2)):
                lhs, bits = 0.0, 2 * pattern
                for row in range(size):
                    field[row] = 0
                for p in range(k):
                    if p != out:
                        coefficients[p] = -weights[p] if bits & 1 else weights[p]
                        bits >>= 1
                        lhs += coefficients[p] * field[members[p]]
                        factor, member = np.float32(coefficients[p]), members[p]
                        for row in range(size):
                            field[row] += factor * block[member, row]
                for row in range(size):
                    value = lhs - weights[out] * abs(field[row])
                    if value < least - 1e-6 and free[row]:
                        least, chosen, idle = value, row, 0
                    if worth * (rhs - value) > shortlist.scores[0] and free[row]:
                        members[out] = row
                        coefficients[out] = -weights[out] if field[row] > 0 else weights[out]
                        offer(shortlist, worth * (rhs - value), labels, members, coefficients)
            members[out], free[chosen] = chosen, 0
