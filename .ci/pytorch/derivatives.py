"""Checks `partongrid.torch` against finite differences of the plain `Fit`. Run it in the repository."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import torch  # type: ignore[import-not-found, unused-ignore]

import partongrid
import partongrid.torch

warnings.simplefilter("ignore", partongrid.GridWarning)
collection = partongrid.read_collection("testdata/toy-collection.toml")
grid, proton = partongrid.read("testdata/toy-nlo.pgrid"), partongrid.Sets("testdata/ToyProton")
squared = partongrid.Dataset(
    grid, expression="a^2 / 0.05", unit="pb/GeV", data="testdata/toy-data.yaml"
)
fit = partongrid.Fit([*collection.values(), squared])
[function] = fit.functions
CONSTANTS = (
    proton.xfx(function.pids, function.x, function.q2),
    function.x[:, None],
    proton.alphas(fit.alphas_scales),
    fit.data,
)
POINTS = np.array([[0.1, 1.0, 1.0], [-0.2, 0.9, 1.01]])


def model(p: Any, convert: Callable[[Any], Any]) -> list[Any]:
    xf, x, alphas, data = map(convert, CONSTANTS)
    return [xf * (1 + p[0] * x), p[1] * alphas, p[2] * data]


def check(is_chi2: bool) -> None:
    def plain(p: Any) -> Any:
        xf, alphas, data = (own[..., None] for own in model(p, np.asarray))
        return (fit.chi2([xf], alphas, data=data) if is_chi2 else fit.predict([xf], alphas))[..., 0]

    def traced(p: Any) -> Any:
        xf, alphas, data = model(p, torch.as_tensor)
        if is_chi2:
            return partongrid.torch.chi2(fit, [xf], alphas, data=data)
        return partongrid.torch.predict(fit, [xf], alphas)

    points, steps = torch.tensor(POINTS), 1e-5 * np.eye(3)
    expected = np.array(
        [np.stack([(plain(p + own) - plain(p - own)) / 2e-5 for own in steps], -1) for p in POINTS]
    )
    np.testing.assert_allclose(torch.vmap(traced)(points), [plain(p) for p in POINTS], rtol=1e-11)
    np.testing.assert_allclose(torch.vmap(torch.func.jacrev(traced))(points), expected, rtol=1e-6)
    summed = expected.reshape(2, -1, 3).sum(1)
    np.testing.assert_allclose(
        torch.func.grad(lambda all: torch.vmap(traced)(all).sum())(points), summed, rtol=1e-6
    )
    for run in (traced, torch.compile(traced, backend="aot_eager")):
        point = points[0].clone().requires_grad_()
        run(point).sum().backward()
        np.testing.assert_allclose(point.grad, summed[0], rtol=1e-6)
    try:
        torch.autograd.functional.hessian(lambda p: traced(p).sum(), points[0])
    except NotImplementedError:
        return
    raise AssertionError("a second derivative was given")


check(False)
check(True)
print(f"PyTorch {torch.__version__}: values and derivatives agree")
