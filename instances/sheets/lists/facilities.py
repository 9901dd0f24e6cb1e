"""From the names in a list's rows to numbered facilities."""

import numpy as np

from ....common.arrays import Ints
from ....common.instance import check_size
from ...edges import Edges
from ..cells.contents import Cells


def facilities_of(cells: Cells, sources: Ints, targets: Ints) -> tuple[list[str], Edges]:
    """In the order of their first mention; numbered ones in their numbers' order."""
    mentions = np.stack([sources, targets], axis=1).ravel()
    first = np.full(len(cells.kinds), len(mentions))
    first[mentions[::-1]] = np.arange(len(mentions))[::-1]
    codes = np.flatnonzero(first < len(mentions))
    codes = codes[np.argsort(first[codes])].tolist()
    spellings: dict[str, int] = {}
    for code in codes:
        spellings.setdefault(cells.key(code), code)
    check_size(len(spellings))
    keys = list(spellings)
    if all(len(text := cells.text(code)) < 99 and text.isdecimal() for code in codes):
        keys.sort(key=int)
    place, places = {key: at for at, key in enumerate(keys)}, np.zeros(len(first), np.int32)
    places[codes] = [place[cells.key(code)] for code in codes]
    names = [cells.name(spellings[key]) for key in keys]
    return names, Edges(len(keys), places[sources], places[targets])
