"""What large instances use, tried on small ones against enumeration."""

import copy
import itertools
import json

import numpy as np
import pytest

import srflp
from srflp.bounds.star import evidence, method
from srflp.exact import certificate, verification, verifier
from srflp.exact.verification import as_given
from srflp.exact.verifier.spectral import _least_of_whole
from tests.helpers import WEAK, assert_sound, brute_force, seeded


@pytest.fixture
def packed(monkeypatch):
    for module in (evidence, certificate):
        monkeypatch.setattr(module, "FEWEST_PACKED", 3)


def solved(instance, name, path, **settings):
    result = srflp.solve(instance, name, certificate=path, **settings)
    assert float(srflp.verify(instance, path).lower_bound) >= result.lower_bound * (1 - 1e-12)
    return result, json.loads(path.read_text())


@pytest.mark.parametrize("seed", range(24))
def test_the_spectral_bound_holds_and_verifies(seed, tmp_path):
    instance = seeded(seed, 4 + seed % 5)
    result, _ = solved(instance, "spectral", tmp_path / "proof")
    assert_sound(result, instance, optimum := brute_force(instance))
    assert srflp.verify(instance, tmp_path / "proof").lower_bound <= optimum * (1 + 1e-13)


def test_no_change_to_a_spectral_certificate_proves_too_much(tmp_path):
    instance, rng = seeded(1, 14, "dense"), np.random.default_rng(0)
    result, written = solved(instance, "spectral", tmp_path / "proof")
    optimum = srflp.solve(instance).upper_bound
    assert written["proof"]["kind"] == "spectral" and result.lower_bound > 0.8 * optimum
    for _ in range(40):
        changed = copy.deepcopy(written) | {"lower_bound": 0}
        for piece in changed["proof"]["pieces"]:
            piece["diagonal"] = (piece["diagonal"] * rng.uniform(1, 1.5, 14)).tolist()
            piece["slope"] *= rng.uniform(0.3, 1.5)
        assert verifier.check(as_given(instance), changed).lower_bound <= optimum


def test_whole_cholesky_bounds_any_matrix():
    rng, signs = np.random.default_rng(0), np.array(list(itertools.product((1, -1), repeat=6)))
    for bits in (3, 20, 55):
        half = rng.integers(-(2**bits), 2**bits, (6, 6))
        matrix = (half + half.T).astype(object)
        least = _least_of_whole((matrix[j:, j].tolist() for j in range(6)), 6)
        assert least <= ((signs @ matrix) * signs).sum(axis=1).min()
    factor = rng.integers(-(2**20), 2**20, (150, 300))
    matrix = factor @ factor.T
    assert (
        -1e-3 * np.trace(matrix)
        < _least_of_whole((matrix[j:, j].tolist() for j in range(150)), 150)
        <= np.trace(matrix)
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_stars_in_single_precision_hold_and_verify(seed, monkeypatch, packed, tmp_path):
    monkeypatch.setattr(method, "LARGEST_FOR_PROOFS", 0)
    instance = seeded(seed, 8)
    result, _ = solved(instance, "star", tmp_path / "proof", time_limit=0.5)
    assert_sound(result, instance, optimum := brute_force(instance))
    assert result.lower_bound > 0.9 * optimum


@pytest.mark.parametrize("seed", range(16))
def test_packed_certificates_prove_what_was_claimed(seed, packed, tmp_path):
    instance = seeded(seed, 7).with_rules(["place,1,3", "apart,2,3"] * (seed % 3 == 0))
    options = WEAK["star"] if seed % 2 else {}
    _, written = solved(instance, "tree", tmp_path / "proof", options=options)
    assert written["format"] == 4 or written["proof"]["kind"] == "neighbours"


def test_a_changed_packed_star_proves_no_more(packed, tmp_path):
    instance = seeded(1, 12, "grid")
    result, written = solved(instance, "star", tmp_path / "proof")
    refused = 0
    for at, change in itertools.product(range(6), (-1, 1, 9)):
        changed = copy.deepcopy(written) | {"lower_bound": 0}
        changed["proof"]["stars"][3]["sizes"][at] += change
        try:
            assert verifier.check(as_given(instance), changed).lower_bound <= result.upper_bound
        except (verifier.RejectedError, verifier.MalformedError):
            refused += 1
    assert 0 < refused < 18


def test_leaves_are_checked_side_by_side(monkeypatch, tmp_path):
    instance, path = seeded(1, 7, "dense"), tmp_path / "proof"
    _, written = solved(instance, "tree", path, options=WEAK["star"])
    monkeypatch.setattr(verification, "_BYTES_FOR_HELPERS", 0)
    monkeypatch.setattr(verification, "usable_cores", lambda: 2)
    assert srflp.verify(instance, path).optimal
    leaf = next(n for n in written["proof"]["nodes"] if "proof" in n and "split" not in n)
    leaf["proof"]["stars"][0]["cuts"].append([-1, 2, 3, 4])
    path.write_text(json.dumps(written))
    with pytest.raises(srflp.RejectedError, match="invalid"):
        srflp.verify(instance, path)


@pytest.mark.parametrize("kind", ["dense", "decimal", "real"])
def test_unconnected_groups_are_solved_apart(kind, tmp_path):
    from scipy.linalg import block_diag

    parts = [seeded(seed, n, kind) for seed, n in enumerate((16, 7, 2, 1, 9))]
    turn = np.random.default_rng(0).permutation(35)
    flows = block_diag(*(part.flows for part in parts))[np.ix_(turn, turn)]
    instance = srflp.Instance(np.concatenate([part.lengths for part in parts])[turn], flows)
    result, written = solved(instance, "exact", tmp_path / "proof")
    assert (result.status, result.counters["parts"]) == ("optimal", 4)
    assert result.upper_bound == pytest.approx(sum(srflp.solve(part).upper_bound for part in parts))
    written["proof"]["parts"].append(written["proof"]["parts"][0])
    with pytest.raises(srflp.RejectedError, match="not different"):
        verifier.check(as_given(instance), written)


def test_too_little_memory_for_the_stars_still_gives_a_bound(tmp_path):
    instance = srflp.generate(60)
    result, written = solved(instance, "exact", tmp_path / "proof", memory_gb=0.2, time_limit=1)
    assert (result.solver, written["proof"]["kind"]) == ("spectral", "spectral")
    assert result.gap < 0.2
