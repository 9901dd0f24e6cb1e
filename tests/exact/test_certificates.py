import copy
import json

import numpy as np
import pytest

import srflp
from srflp.exact import verifier
from srflp.exact.verification import as_given
from tests.helpers import ROOT, brute_force, seeded


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("proof") / "grid9.json"
    srflp.solve("grid9", "star", certificate=path)
    return json.loads(path.read_text())


def first_cut(certificate):
    return next(star["cuts"][0] for star in certificate["proof"]["stars"] if star["cuts"])


def test_solve_then_verify(bench, tmp_path):
    code, out, _ = bench("solve", "gap6", "--certificate", tmp_path / "proof.json.gz")
    assert code == 0
    assert {"order", "cost", "bound", "gap", "stop", "centre"} <= set(out.split())
    assert bench("verify", "gap6", tmp_path / "proof.json.gz")[:2] == (
        0,
        "verified: the layout costs 53 and is optimal\n",
    )


def test_the_stored_format_1_still_verifies():
    assert srflp.verify("gap6", ROOT / "tests/stored/certificate-1.json") == (53, 53)


@pytest.mark.parametrize("method", ["dp", "heuristic"])
@pytest.mark.parametrize("seed", range(8))
def test_proofs_without_multipliers(method, seed, tmp_path):
    instance = seeded(seed, seed + 1)
    result = srflp.solve(instance, method, certificate=tmp_path / "proof")
    bound = srflp.verify(instance, tmp_path / "proof").lower_bound
    assert result.lower_bound * (1 - 1e-13) <= bound <= brute_force(instance) * (1 + 1e-13)


TAMPERINGS = {
    "larger multiplier": lambda c: first_cut(c).__setitem__(0, 2**90),
    "negative multiplier": lambda c: first_cut(c).__setitem__(0, -1),
    "fractional multiplier": lambda c: first_cut(c).__setitem__(0, 0.5),
    "even clique": lambda c: first_cut(c).pop(),
    "repeated member": lambda c: first_cut(c).__setitem__(1, -first_cut(c)[2]),
    "unknown member": lambda c: first_cut(c).__setitem__(1, 10),
    "member zero": lambda c: first_cut(c).__setitem__(1, 0),
    "own centre": lambda c: c["proof"]["stars"][0]["cuts"].append([1, 1, 2, 3]),
    "factor": lambda c: c["proof"]["stars"][0]["factor"].__setitem__(1, [2**50]),
    "negative scale": lambda c: c["proof"].update(scale=[-1, 1]),
    "missing star": lambda c: c["proof"]["stars"].pop(),
    "higher claim": lambda c: c.update(lower_bound=c["lower_bound"] + 1),
    "no claim": lambda c: c.update(lower_bound=float("nan")),
    "lower cost": lambda c: c.update(cost=c["cost"] - 1),
    "other layout": lambda c: c["order"].append(c["order"].pop(0)),
    "short layout": lambda c: c["order"].pop(),
    "later format": lambda c: c.update(format=99),
    "no proof": lambda c: c.pop("proof"),
}


@pytest.mark.parametrize("tampering", TAMPERINGS)
def test_a_tampered_certificate_is_refused(bench, certificate, tmp_path, tampering):
    changed = copy.deepcopy(certificate)
    TAMPERINGS[tampering](changed)
    (tmp_path / "proof").write_text(json.dumps(changed))
    code, out, err = bench("verify", "grid9", tmp_path / "proof")
    assert code in (1, 2)
    assert (out, err.count("\n")) == ("", 1)


def test_another_instance_or_a_cut_off_file(bench, certificate, tmp_path):
    (tmp_path / "whole").write_text(json.dumps(certificate))
    (tmp_path / "part").write_text(json.dumps(certificate)[:-40])
    assert bench("verify", "gap8", tmp_path / "whole").code == 1
    assert bench("verify", "grid9", tmp_path / "part").code == 2
    assert bench("verify", "grid9", tmp_path / "absent").code == 2


@pytest.mark.parametrize("seed", range(20))
def test_no_change_of_multipliers_proves_too_much(certificate, seed):
    instance, rng = srflp.load("grid9"), np.random.default_rng(seed)
    changed = copy.deepcopy(certificate) | {"lower_bound": 0}
    for star in changed["proof"]["stars"]:
        for numbers, count in [(cut, 1) for cut in star["cuts"]] + [(r, 9) for r in star["factor"]]:
            numbers[:count] = [int(v * rng.lognormal(0, 0.3**seed)) for v in numbers[:count]]
    verdict = verifier.check(as_given(instance), changed)
    assert verdict.lower_bound <= 2110


def test_a_certificate_that_cannot_be_written_stops_before_the_run(bench, tmp_path):
    assert bench("solve", "gap6", "--certificate", tmp_path / "no" / "proof")[:2] == (2, "")
    assert bench("solve", "gap6", "--method", "amaral", "--certificate", tmp_path / "p").code == 2
