"""Written models, solved by programs that share no code with ours."""

import re
import shutil
import subprocess
from functools import partial

import pytest

import srflp
from srflp.bench.models import csdp
from tests.helpers import SHARED, brute_force, public, seeded

solve = partial(srflp.solve, threads=1)
with_csdp = pytest.mark.skipif(not shutil.which("csdp"), reason="CSDP is not on the path")
with_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not on the path")
RELAXED = {"integer": False}


def by_csdp(path):
    printed = subprocess.run(["csdp", path], capture_output=True, text=True).stdout
    return -float(re.search(r"Primal objective value: (\S+)", printed)[1])


def by_glpk(path):
    flag, report = {".mps": "--freemps", ".lp": "--lp"}[path.suffix], path.with_suffix(".txt")
    subprocess.run(["glpsol", flag, path, "-o", report], check=True, capture_output=True)
    assert "OPTIMAL" in report.read_text()
    return float(re.search(r"Objective: +\S+ = (\S+)", report.read_text())[1])


def value_of(instance, method, options=None):
    return solve(instance, method, options=options, converge=True).raw_bound


@with_csdp
@pytest.mark.parametrize("name, value", [("gap7", 19.75), ("S10", 2773.8944), ("P15", 6189.0513)])
def test_csdp_finds_the_known_values_of_sdp1(name, value, bench, tmp_path):
    if name != "gap7" and not SHARED.exists():
        pytest.skip("needs the public instances")
    srflp.relaxation(name if name == "gap7" else public(name), "sdp1", out=tmp_path / "m.dat-s")
    assert by_csdp(tmp_path / "m.dat-s") == pytest.approx(value, rel=1e-7)


@with_csdp
@pytest.mark.parametrize("method", ["sdp2", "sdp4"])
def test_csdp_agrees_with_penalty_on_its_cuts(method, tmp_path):
    options = {"relaxation": method}
    made = srflp.relaxation(
        "gap7", "penalty", options=options, cuts="run", out=tmp_path / "m.dat-s"
    )
    assert not made.whole and "not whole" in (tmp_path / "m.dat-s").read_text()
    assert by_csdp(tmp_path / "m.dat-s") == pytest.approx(made.result.raw_bound, rel=1e-5)
    assert made.result.raw_bound == pytest.approx({"sdp2": 19.875, "sdp4": 20}[method], rel=1e-5)


@with_csdp
@pytest.mark.parametrize("method", ["sdp0", "sdp2", "sdp3", "sdp4", "penalty-tv"])
def test_csdp_solves_whole_relaxations(method, tmp_path):
    instance = seeded(3, 4 if method == "penalty-tv" else 5)
    assert srflp.relaxation(instance, method, out=tmp_path / "m.dat-s").whole
    assert by_csdp(tmp_path / "m.dat-s") == pytest.approx(value_of(instance, method), rel=1e-4)


@with_glpk
@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize(
    "method, options, cuts",
    [
        ("btw", None, "auto"),
        ("btw6", None, "all"),
        ("btw6", None, "run"),
        ("distance", None, "run"),
        ("distance", {"cuts": "triangle+clique"}, "all"),
        ("love-wong", RELAXED, "auto"),
        ("amaral", RELAXED, "auto"),
        ("amaral", RELAXED | {"products": True}, "auto"),
    ],
)
def test_glpk_finds_the_value_of_each_lp(method, options, cuts, ending, tmp_path):
    path = tmp_path / f"m.{ending}"
    srflp.relaxation("gap8", method, options=options, cuts=cuts, out=path)
    assert by_glpk(path) == pytest.approx(value_of("gap8", method, options), rel=1e-5)


@with_glpk
@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize("method", ["love-wong", "amaral", "btw"])
def test_glpk_finds_the_optimum_of_each_mip(method, ending, tmp_path):
    instance, path = seeded(3, 5), tmp_path / f"m.{ending}"
    srflp.relaxation(instance, method, options={"integer": True}, out=path)
    assert by_glpk(path) == pytest.approx(brute_force(instance), rel=1e-6)


def test_mosek_reads_the_cbf_file_as_the_same_model(tmp_path):
    mosek = pytest.importorskip("mosek")
    import cvxpy as cp
    import numpy as np

    srflp.relaxation("gap7", "sdp2", cuts="run", out=tmp_path / "m.cbf")
    with mosek.Task() as task:
        task.readdata(str(tmp_path / "m.cbf"))
        order = task.getdimbarvarj(0)
        rows, objective = np.zeros((task.getnumafe(), order, order)), np.zeros((order, order))
        for row, _, i, j, value in zip(*task.getafebarfblocktriplet()[1:], strict=True):
            rows[row, i, j] = rows[row, j, i] = value
        for _, i, j, value in zip(*task.getbarcblocktriplet()[1:], strict=True):
            objective[i, j] = objective[j, i] = value
        cones = [task.getdomaintype(task.getaccdomain(at)) for at in range(task.getnumacc())]
        assert cones == [mosek.domaintype.rzero, mosek.domaintype.rplus]
        equations, shift, constant = task.getaccn(0), task.getaccgvector(), task.getcfix()
    matrix = cp.Variable((order, order), PSD=True)
    slack = rows.reshape(len(rows), -1) @ cp.vec(matrix, order="C") + np.array(shift)
    held = [slack[:equations] == 0, slack[equations:] >= 0]
    problem = cp.Problem(cp.Minimize(cp.trace(objective @ matrix) + constant), held)
    assert problem.solve(solver="CLARABEL") == pytest.approx(19.875, rel=1e-4)


@pytest.mark.parametrize("method, value", [("btw", 58 / 3), ("sdp1", 19.75)])
def test_the_cvxpy_problem_has_the_value(method, value):
    problem = srflp.relaxation("gap7", method).to_cvxpy()
    assert problem.solve(solver="CLARABEL") == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    "instance, method, name, cause",
    [
        ("gap7", "btw", "m.cbf", r"must end in \.mps or \.lp"),
        ("gap7", "sdp1", "m.mps", r"must end in \.dat-s"),
        ("gap7", "exact", "m.mps", "has no model to export"),
        (seeded(1, 200), "btw", "m.mps", "nonzeros, and the limit is 5,000,000"),
        (seeded(1, 200), "sdp1", "m.cbf", "limit is"),
    ],
)
def test_refusals_name_their_cause(instance, method, name, cause, tmp_path):
    with pytest.raises(srflp.InputError, match=cause):
        srflp.relaxation(instance, method, out=tmp_path / name)
    assert not any(tmp_path.iterdir())


def test_a_model_replaces_only_a_model(bench, tmp_path):
    command = "export", "gap7", "--method", "btw", "--out", (path := tmp_path / "m.lp")
    assert bench(*command).code == bench(*command).code == 0
    path.write_text("mine")
    assert bench(*command).code == 2 and path.read_text() == "mine"


@pytest.mark.parametrize("ending", ["mps", "lp", "dat-s", "cbf"])
def test_save_points_to_export(ending, tmp_path):
    with pytest.raises(srflp.InputError, match="bench export"):
        srflp.save(srflp.load("gap7"), tmp_path / f"m.{ending}")


@with_csdp
def test_validate_asks_csdp(bench):
    code, out, _ = bench("validate", "random5")
    assert code == 0 and "CSDP" in out


def test_validate_says_when_csdp_is_missing(bench, monkeypatch):
    monkeypatch.setattr(csdp.shutil, "which", lambda _: None)
    code, out, err = bench("validate", "random5")
    assert code == 0 and "csdp is not on the path" in out + err
