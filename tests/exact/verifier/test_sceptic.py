"""No edit to any kind of certificate gets a false claim accepted, or ends in a traceback."""

import random

import pytest

from srflp.exact import verifier
from tests.exact.verifier.sceptic import SAMPLES, as_text, checked, edit, judge, sample


def test_every_kind_of_proof_has_a_sample():
    kinds = {sample(name).written["proof"]["kind"] for name in SAMPLES}
    # That one needs today's layout, and test_moves.py edits it in the same way.
    assert kinds == set(verifier.FORMATS) - {"moves"}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_proves_its_claim_and_not_more_than_the_optimum(name):
    own = sample(name)
    assert judge(own, as_text(own.written))
    with pytest.raises(verifier.RejectedError, match="short of"):
        checked(own.given, as_text(own.too_much()))


@pytest.mark.parametrize("name", SAMPLES)
def test_no_edit_proves_too_much(name):
    """A low claim lets edited multipliers through, and then the verdict itself is judged."""
    own, rng, accepted = sample(name), random.Random(name), 0
    for turn in range(120):
        content = own.modest() if turn % 3 == 0 else own.too_much()
        for _ in range(rng.choice((1, 1, 2, 3))):
            edit(content, rng)
        accepted += judge(own, as_text(content))
    assert accepted < 60
