import numpy as np
import pytest

import srflp
from srflp.common.sdp.cuts import cut_rows
from srflp.common.sdp.model import sdp_model
from srflp.penalty.dual import Dual
from srflp.penalty.lbfgs import Memory, minimise_compiled, minimise_scipy
from tests.helpers import needs_shared, public, seeded


@pytest.mark.parametrize("summed", [False, True])
@pytest.mark.parametrize("scaled", [False, True])
def test_the_gradient_matches_finite_differences(scaled, summed):
    rng = np.random.default_rng(0)
    model = sdp_model(seeded(1, 5), summed=summed)
    rows = model.equations.then(
        cut_rows(np.array([[1, -2, 5, 0, 0, 0, 0], [3, 3, 1, -2, 7, 8, 9]]), 10)
    )
    before = rows.matrix.toarray()
    dual = Dual(model, rows, 0.5, np.eye(10), scaled)
    point = rng.normal(size=len(rows.rhs))
    slopes = [(dual(point + h)[0] - dual(point - h)[0]) / 2e-6 for h in 1e-6 * np.eye(len(point))]
    assert dual(point)[1] == pytest.approx(slopes, abs=1e-5)
    assert (rows.matrix.toarray() == before).all()


@pytest.mark.parametrize("minimise", [minimise_compiled, minimise_scipy])
def test_optimisers_respect_the_bounds(minimise):
    target, weights, steps = np.array([-1.0, 2, -3, 4]), np.array([1, 10, 3, 0.1]), iter(range(60))

    def function(point):
        return weights @ (point - target) ** 2 / 2, weights * (point - target)

    point = minimise(function, np.ones(4), 1, Memory(5, 4), lambda _: next(steps) > 50)
    assert point == pytest.approx([-1, 2, 0, 4], abs=1e-5)


@pytest.mark.parametrize(("name", "relaxation"), [("gap6", "sdp1"), ("gap7", "sdp2")])
def test_it_converges_to_the_interior_point_value(name, relaxation):
    own = srflp.solve(name, "penalty", options={"relaxation": relaxation}, converge=True)
    reference = srflp.solve(name, relaxation, converge=True)
    assert own.raw_bound < own.upper_bound * 0.999
    assert own.raw_bound == pytest.approx(reference.raw_bound, rel=1e-5)


@needs_shared
@pytest.mark.parametrize("name", ["S8", "S11", "P15", "H20", "H30"])
def test_it_proves_published_optima(name):
    result = srflp.solve(public(name), "penalty")
    assert (result.status, result.lower_bound) == ("optimal", result.published["best"])


def test_the_margin_and_the_unit_diagonal_change_the_path_but_not_the_proof():
    instance = seeded(1, 20, "grid")  # It stays near a proof for enough rounds to aim.
    changes = {}, {"margin": 0}, {"unit_diagonal": False}
    runs = [srflp.solve(instance, "penalty", options=own, threads=1) for own in changes]
    optimum = srflp.solve(instance, "dp", threads=1).upper_bound
    assert {(run.status, run.lower_bound) for run in runs} == {("optimal", optimum)}
    assert len({run.raw_bound for run in runs}) == len(runs)
