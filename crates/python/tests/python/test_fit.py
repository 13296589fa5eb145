import numpy as np
import pytest

import partongrid
from support import PROTON, arrays, close


def test_predictions_are_those_of_the_set(nlo, worked):
    selection = {"bins": [1, 4], "xi_r": 2, "xi_f": 0.5}
    fit = partongrid.Fit(nlo, 5, **selection)
    [xf], alphas = arrays(fit)
    out = np.empty((2, 5))
    assert fit.predict([xf], alphas, out=out) is out
    close(out.T, [nlo.convolve(f"{PROTON}/{n}", **selection) for n in range(5)])
    close(fit.predict([np.asfortranarray(xf)], alphas), out)
    assert fit.bins.tolist() == [1, 4]
    assert len(partongrid.Fit(worked, separate_functions=True).functions) == 2


def test_the_gradient_is_that_of_finite_differences(nlo):
    fit, rng = partongrid.Fit(nlo, 3), np.random.default_rng(0)
    [xf], alphas = arrays(fit)
    weights, step, alphas_step = (
        rng.random((10, 3)),
        xf * rng.random(xf.shape),
        alphas * rng.random(alphas.shape),
    )
    [by_xf], by_alphas = out = fit.gradient([xf], alphas, weights=weights)

    def loss(xf, alphas):
        return np.sum(weights * fit.predict([xf], alphas), axis=0)

    # These are exact for a grid that is quadratic in x·f, and linear in αs.
    close(
        np.sum(by_xf * step, axis=(0, 1)),
        (loss(xf + step, alphas) - loss(xf - step, alphas)) / 2,
        1e-11,
    )
    close(
        np.sum(by_alphas * alphas_step, axis=0),
        loss(xf, alphas + alphas_step) - loss(xf, alphas),
        1e-11,
    )
    before = by_xf.copy()
    fit.gradient([xf], alphas, weights=2 * weights, out=out)
    close(by_xf, 2 * before)


def test_wrong_arrays(nlo):
    fit = partongrid.Fit(nlo, 3)
    [xf], alphas = arrays(fit)
    for text, call in [
        ("xf has the shape", lambda: fit.predict([xf.T], alphas)),
        ("must list 1 arrays", lambda: fit.predict(xf, alphas)),
        ("alphas must be given", lambda: fit.predict([xf])),
        ("C-contiguous", lambda: fit.predict([xf], alphas, out=np.empty((3, 10)).T)),
        (
            "shares its memory",
            lambda: fit.gradient([xf], alphas, weights=np.ones((10, 3)), out=([xf], alphas)),
        ),
        ("not finite", lambda: fit.predict([xf * np.nan], alphas)),
    ]:
        with pytest.raises(partongrid.ArgumentError, match=text):
            call()
