"""Each relaxation's bound, by each of its solvers, comes with a certificate of all of it."""

import json
import time
from dataclasses import dataclass

import pytest

import srflp
from srflp.bench.registry import make_method
from srflp.exact.certificate import write_certificate
from tests.helpers import KINDS, brute_force, seeded

SOLVERS = {
    "btw by barrier": ("btw", {"algorithm": "barrier"}),
    "btw by simplex": ("btw", {"algorithm": "simplex"}),
    "btw by stars": ("btw", {"algorithm": "stars"}),
    "btw6 by barrier": ("btw6", {"algorithm": "barrier"}),
    "btw6 by stars": ("btw6", {"algorithm": "stars"}),
    "sdp0 by qics": ("sdp0", {"solver": "qics"}),
    "sdp1 by clarabel": ("sdp1", {"solver": "clarabel"}),
    "sdp1 by scs": ("sdp1", {"solver": "scs"}),
    "sdp2 with a border": ("sdp2", {"fixing": "equation", "fixed": "2-4"}),
    "sdp0 on a factor": ("penalty", {"relaxation": "sdp0", "projection": "iterative", "rounds": 5}),
    "sdp3 on a factor": ("penalty", {"relaxation": "sdp3", "projection": "iterative", "rounds": 5}),
    "sdp4 on a factor": ("penalty", {"projection": "iterative", "rounds": 5}),
    "penalty": ("penalty", {"rounds": 5}),
    "penalty-bv": ("penalty-bv", {"rounds": 5}),
    "penalty-tv": ("penalty-tv", {"rounds": 9, "opening_seconds": 0}),
    "bundle": ("bundle", {"evaluations": 20}),
}


def assert_certified(instance, result, path):
    verdict = srflp.verify(instance, path)
    assert float(verdict.lower_bound) >= result.lower_bound * (1 - 1e-13)
    return verdict


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_certificate_proves_the_whole_bound(solver, tmp_path):
    method, path, kinds = make_method(*SOLVERS[solver]), tmp_path / "proof", set()
    for seed in range(len(KINDS)):
        instance = seeded(seed, 5 + seed % 2)
        result = method.solve(instance, srflp.Limits(time_limit=0.3, threads=1))
        write_certificate(instance, result, path)
        verdict = assert_certified(instance, result, path)
        assert verdict.lower_bound <= brute_force(instance) * (1 + 1e-13)
        kinds.add(json.loads(path.read_text())["proof"]["kind"])
    assert ("stars" if solver.startswith("btw") else "matrix") in kinds


def test_the_pentagons_of_highs_are_in_its_certificate(tmp_path):
    instance = srflp.generate(7, "grid", seed=1397)
    srflp.solve(instance, "btw6", certificate=tmp_path / "proof")
    assert srflp.verify(instance, tmp_path / "proof").optimal


@pytest.mark.parametrize("method", ["btw", "sdp1", "spectral"])
def test_a_bound_that_ignores_the_rules_is_certified_under_them(method, tmp_path):
    instance = srflp.load("ladder7", rules=["first,3", "apart,1,2"])
    result = srflp.solve(instance, method, certificate=tmp_path / "proof")
    assert_certified(instance, result, tmp_path / "proof")


@dataclass(frozen=True)
class Overrunning(type(make_method("penalty"))):
    rounds: int = 3

    def run(self, tracker):
        super().run(tracker)
        time.sleep(60)


def test_a_killed_worker_leaves_the_proof_of_its_bound(tmp_path):
    result = srflp.solve("grid9", Overrunning(), time_limit=1, certificate=tmp_path / "proof")
    assert (result.status, result.own_bound) == ("time_limit", True)
    assert_certified("grid9", result, tmp_path / "proof")


def test_compare_writes_one_for_each_row(bench, tmp_path):
    folder = tmp_path / "proofs"
    command = "compare", "gap6", "gap7", "--methods=btw,sdp1,penalty,distance", "--json"
    outcome = bench(*command, "--certificates", folder)
    assert (outcome.code, outcome.err) == (0, "distance writes no certificates\n")
    assert len(list(folder.iterdir())) == 6
    for row in outcome.objects:
        if row["method"] != "distance":
            path = folder / f"{row['instance']}-{row['method']}.json"
            assert srflp.verify(row["instance"], path).lower_bound >= row["lower_bound"]


def test_a_stored_run_is_repeated_only_for_a_missing_certificate(bench, tmp_path):
    command = "compare", "gap6", "--methods=dp,star", "--out", tmp_path / "runs"
    bench(*command)
    command += ("--certificates", tmp_path / "proofs")
    assert "2 of the stored runs are repeated" in bench(*command).err
    (tmp_path / "proofs/gap6-dp.json").unlink()
    assert "1 of the stored runs are repeated" in bench(*command).err
    assert "2 of 2 runs are stored" in bench(*command).err


def test_namesakes_and_repeats_get_files_of_their_own(tmp_path):
    instances = [seeded(seed, 5) for seed in range(2)]
    instances[0].name, instances[1].name = "a/B", "a/b"
    srflp.compare(instances, "dp", repeat=2, certificates=tmp_path)
    assert len({path.name.casefold() for path in tmp_path.glob("*.json")}) == 4
    assert srflp.verify(instances[1], tmp_path / "a_b-dp-seed1~2.json").optimal


def test_a_foreign_file_stops_it_before_any_run(bench, tmp_path):
    (tmp_path / "gap6-dp.json").write_text("mine")
    outcome = bench("compare", "gap6", "--methods=dp", "--certificates", tmp_path)
    assert (outcome.code, outcome.out, (tmp_path / "gap6-dp.json").read_text()) == (2, "", "mine")


def test_the_limit_of_the_matrix_is_named(tmp_path):
    with pytest.raises(srflp.InputError, match=r"only up to n = \d+"):
        srflp.solve(srflp.generate(100), "sdp1", certificate=tmp_path / "proof")
