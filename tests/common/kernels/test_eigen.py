import numpy as np
import pytest

from srflp.common.kernels.eigen import positive_factor


@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize("size", [1, 2, 3, 16, 17, 70])
@pytest.mark.parametrize("spectrum", ["spread", "repeated", "negative", "zero", "diagonal"])
def test_the_factor_gives_the_positive_part(precision, size, spectrum):
    rng = np.random.default_rng(size)
    values = {
        "repeated": rng.choice([-1.0, 0, 2], size),
        "negative": -rng.random(size),
        "zero": np.zeros(size),
    }.get(spectrum, rng.normal(size=size))
    vectors = np.linalg.qr(rng.normal(size=(size, size)))[0]
    vectors = np.eye(size) if spectrum == "diagonal" else vectors
    factor = positive_factor(((vectors * values) @ vectors.T).astype(precision))
    expected = (vectors * np.maximum(values, 0)) @ vectors.T
    assert factor @ factor.T == pytest.approx(expected, abs=500 * float(np.finfo(precision).eps))
