"""Each shipped table is read rightly, and without a guess."""

import numpy as np
import pytest

import srflp
from tests.helpers import ROOT

EXAMPLES = ROOT / "examples"
PAIRS = ["Saw Lathe", "Saw Mill", "Lathe Mill", "Lathe Paint", "Mill Drill", "Drill Paint"]
LENGTHS = {"Saw": 4, "Lathe": 3, "Mill": 3.5, "Drill": 2, "Paint": 6}


@pytest.mark.parametrize(
    ("name", "flows"),
    [
        ("flows.csv", [40, 25, 10, 30, 35, 35]),
        ("routings.csv", [40, 25, 10, 30, 35, 35]),
        ("routing-steps.csv", [40, 25, 10, 30, 35, 35]),
        ("moves.csv", [2, 1, 1, 1, 2, 2]),
        ("relationships.csv", [16, 8, 4, 8, 16, 8]),
    ],
)
def test_each_kind_of_table(name, flows):
    is_chart = name == "relationships.csv"
    how = {"scores": "A=16,E=8,I=4,O=2,U=0"} if is_chart else {"lengths": EXAMPLES / "lengths.csv"}
    instance = srflp.load(EXAMPLES / name, strict=True, **how)
    assert dict(zip(instance.names, instance.lengths, strict=True)) == LENGTHS
    at = instance.names.index
    assert [instance.flows[tuple(map(at, pair.split()))] for pair in PAIRS] == flows
    assert np.count_nonzero(instance.flows) == 2 * len(PAIRS)
    assert len(instance.rules) == is_chart


def test_the_workshop():
    how = {"rules": EXAMPLES / "workshop-rules.csv", "current": EXAMPLES / "workshop-today.txt"}
    instance = srflp.load(EXAMPLES / "workshop.csv", strict=True, **how)
    assert (instance.n, len(instance.rules), instance.guesses) == (8, 3, ())
