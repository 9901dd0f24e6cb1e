import json
import subprocess
import sys

import pytest

import srflp
from srflp.bounds.star.method import StarBound
from tests.helpers import ROOT, assert_sound, brute_force, needs_shared, public, seeded


@pytest.mark.parametrize("seed", range(16))
def test_dp_agrees_with_brute_force(seed):
    instance = seeded(seed, 3 + seed % 5)
    result = srflp.solve(instance, "dp")
    assert result.status == "optimal"
    assert result.upper_bound == pytest.approx(brute_force(instance), rel=1e-13)


@pytest.mark.parametrize("seed", range(8))
def test_the_compiled_dp_agrees_with_the_plain_one(seed, monkeypatch, tmp_path):
    instance = seeded(seed, 14)
    plain = srflp.solve(instance, certificate=tmp_path / "proof")
    assert (plain.solver, plain.status) == ("subsets", "optimal")
    assert srflp.verify(instance, tmp_path / "proof").lower_bound >= plain.upper_bound * (1 - 1e-13)
    monkeypatch.setattr("srflp.exact.subsets.FEW", 0)
    assert srflp.solve(instance, "dp").raw_bound == pytest.approx(plain.raw_bound, rel=1e-13)


@pytest.mark.parametrize("seed", range(240))
def test_the_star_bound_is_sound_and_its_certificate_verifies(seed, tmp_path):
    instance, path = seeded(seed, 4 + seed // 8 % 10), tmp_path / "proof.json"
    optimum = srflp.solve(instance, "dp").upper_bound
    result = srflp.solve(instance, "star", seed=seed, certificate=path, threads=1, time_limit=0.5)
    assert_sound(result, instance, optimum)
    verdict = srflp.verify(instance, path)
    assert result.lower_bound * (1 - 1e-13) <= verdict.lower_bound <= optimum * (1 + 1e-13)


class Unaided(StarBound):
    def start(self, tracker):
        """No first layout: a bound that is too high cannot hide behind an optimal one."""


@pytest.mark.parametrize("seed", range(24))
def test_weakened_stars_never_claim_a_wrong_proof(seed):
    instance = seeded(seed, 11)
    method = Unaided(largest_clique=3 + 2 * (seed % 2), blocks=seed % 3 == 0)
    result = method.solve(instance, srflp.Limits(time_limit=0.002 * (seed + 1), threads=1))
    assert_sound(result, instance, srflp.solve(instance, "dp").upper_bound)


@pytest.mark.parametrize("seed", range(16))
def test_exact_always_ends_with_a_proof_on_small_instances(seed, tmp_path):
    instance = seeded(seed, 12)
    options = {"largest_clique": 3, "blocks": False} if seed > 7 else {"step": 2.4}
    result = srflp.solve(instance, options=options, certificate=tmp_path / "proof.json")
    assert result.status == "optimal"
    assert srflp.verify(instance, tmp_path / "proof.json").lower_bound >= result.upper_bound * (
        1 - 2e-9
    )


def test_triangles_alone_give_the_betweenness_bound():
    stars = srflp.solve("grid9", "star", options={"largest_clique": 3, "blocks": False})
    assert stars.status == "converged"
    assert stars.raw_bound == pytest.approx(srflp.solve("grid9", "btw").raw_bound, rel=1e-3)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_gives_the_same_run(threads):
    first, second = (srflp.solve("grid30", threads=threads, seed=3) for _ in range(2))
    assert (first.raw_bound, first.order) == (second.raw_bound, second.order)


def test_a_target_gap_stops_the_run():
    result = srflp.solve("random40", gap=0.05)
    assert 0 < result.gap <= 0.05
    assert "target gap" in result.message


def test_past_its_memory_dp_is_skipped_and_exact_falls_back():
    assert srflp.solve("random40", "dp").status == "skipped"
    result = srflp.solve("grid30", memory_gb=0.01)
    assert (result.status, result.solver) == ("stalled", "spectral")
    assert "the stars need about" in result.message


def test_the_heuristic_takes_a_large_instance():
    instance = srflp.generate(600)
    result = srflp.solve(instance, "heuristic", options={"effort": 0.001})
    assert instance.neighbour_cost < result.lower_bound < result.upper_bound
    assert result.upper_bound < instance.cost(range(1, 601))


def test_solve_imports_no_heavy_library():
    script = """
import sys
from srflp.bench.cli.main import main
main(["solve", "unit12", "--json"])
assert not {"numba", "scipy.linalg"} & set(sys.modules)
main(["solve", "grid18", "--json"])
assert not {"cvxpy", "matplotlib", "pandas", "highspy", "distributed"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=ROOT, check=True)
    assert [json.loads(line)["status"] for line in done.stdout.splitlines()] == ["optimal"] * 2


@needs_shared
@pytest.mark.parametrize("name", ["H30", "ste36_2", "N40_1", "sko42_5"])
def test_it_proves_published_optima(name):
    result = srflp.solve(public(name))
    assert (result.status, result.lower_bound) == ("optimal", result.published["best"])
