"""Names that are probably one facility, and flows that are probably one per pair."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from ..common.arrays import Floats
from ..common.decimals import decimal_scale
from ..common.names import key
from .account import Account, quoted, some

_SHORTEST_MISTYPED = 4
_ROUNDING = 2e-3  # Of a flow. Whole numbers must be far closer: 1000 and 1001 may be counts.


def loose(name: str) -> str:
    """Without punctuation and spaces, unless they stand between digits, as in 1.2 and 12."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", key(name)) or key(name)


def alike(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Pairs that differ in punctuation, or by one letter. Line A and Line B do so on purpose."""
    groups = defaultdict(list)
    for name in names:
        parts = re.findall(r"[^\W\d_]+|\d+", key(name))
        spellings = {re.sub(r"(?<!\d)0+(?=\d)", "", loose(name))}
        for at, word in enumerate(parts):
            if word.isalpha() and _SHORTEST_MISTYPED < len(word) < 30:
                shorter = (word[:cut] + word[cut + 1 :] for cut in range(1, len(word)))
                spellings |= {"".join([*parts[:at], own, *parts[at + 1 :]]) for own in shorter}
        for spelling in spellings:
            groups[spelling].append(name)
    pairs = (pair for group in groups.values() for pair in combinations(group[:4], 2))
    yield from dict.fromkeys(pair for pair in pairs if not _are_lettered(*pair))


def _are_lettered(first: str, second: str) -> bool:
    return first[:-1] == second[:-1] and (first[-1] + second[-1]).isupper() and not first.isupper()


def warn_of_alike_names(names: Sequence[str], account: Account, what: str = "facilities") -> None:
    pairs = [f"{quoted(first)} and {quoted(second)}" for first, second in islice(alike(names), 99)]
    if pairs:
        account.warn(f"these names nearly match, and are different {what}: {some(pairs, 3)}")


def symmetric_if_rounded(
    flows: Floats, labels: Sequence[str], account: Account, is_stated: bool = False
) -> Floats:
    """Summing a matrix that misses symmetry by a little would double every flow."""
    both = np.triu((flows > 0) & (flows.T > 0), 1)
    if not both.any():
        return flows
    differs = np.triu(~np.isclose(flows, flows.T, rtol=1e-12, atol=0), 1)
    if not differs.any():
        return flows
    i, j = divmod(int(np.argmax(differs)), len(flows))
    example = f"{labels[i]} to {labels[j]} is {flows[i, j]:.12g}, and back {flows[j, i]:.12g}"
    there, back = flows[differs], flows.T[differs]
    if _differ_by_rounding(there, back):
        if not is_stated:
            assumed = (
                f"the flows are symmetric but for rounding ({example}), so each pair has their mean"
            )
            account.guess(assumed, "say --reading directed, which adds them", "--reading pairs")
        return (flows + flows.T) / 2
    if 4 * len(there) <= np.count_nonzero(both & ~differs) or np.allclose(there, back, rtol=0.02):
        assumed = f"the flows are only nearly symmetric ({example}), so the directions were added"
        account.guess(assumed, "make the two equal, to count each pair once", "--reading directed")
    return flows


def _differ_by_rounding(there: Floats, back: Floats) -> bool:
    scale, apart = decimal_scale(np.append(there, back)), np.abs(there - back)
    if scale == 1:
        return bool((apart <= 1e-5 * there).all())
    is_last_digit = (apart <= 1.01 / max(scale or 0, 100)) & (apart <= 0.02 * there)
    return bool(((apart <= _ROUNDING * there) | is_last_digit).all())
