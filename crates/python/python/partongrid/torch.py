"""A `Fit` as differentiable functions of PyTorch. They work under `torch.func` and `torch.compile`.

x·f is by point and parton for each of `fit.functions`, and αs by `fit.alphas_scales`. Any axes before
those are members, as are the axes that `vmap` adds; `fit.members` does not matter. The work is done on
the CPU in float64, and results have the type and the device of the first x·f. Derivatives are taken
backwards, and there are no second ones.
"""

from collections.abc import Callable, Sequence
from typing import Any

import torch  # type: ignore[import-not-found, unused-ignore]

from partongrid._batched import Batched
from partongrid._fit import Fit
from partongrid._types import Floats

__all__ = ["chi2", "predict"]

Tensors = tuple[torch.Tensor, ...]
Work = Callable[..., list[Floats]]
# Gives the derivatives by the arguments of a work, from those, its results and the derivatives by them.
Backward = Callable[[Tensors, Tensors, Tensors], Sequence[torch.Tensor]]


class _Call(torch.autograd.Function):  # type: ignore[misc, unused-ignore]
    @staticmethod
    def forward(work: Work, backward: Backward, *given: torch.Tensor) -> Tensors:
        results = work(*(own.detach().cpu().double().numpy() for own in given))
        return tuple(torch.from_numpy(own).to(given[0]) for own in results)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], output: Tensors) -> None:
        context.rule = inputs[1]
        context.set_materialize_grads(False)
        context.save_for_backward(*inputs[2:], *output)

    @staticmethod
    def backward(context: Any, *slopes: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        saved = context.saved_tensors
        given, results = saved[: -len(slopes)], saved[-len(slopes) :]
        if all(own is None for own in slopes):
            return (None,) * (2 + len(given))
        return None, None, *context.rule(given, results, slopes)

    @staticmethod
    def vmap(
        info: Any,
        axes: tuple[int | None, ...],
        work: Work,
        backward: Backward,
        *given: torch.Tensor,
    ) -> tuple[Tensors, int]:
        pairs = zip(given, axes[2:], strict=True)
        full = (
            own.expand(info.batch_size, *own.shape) if axis is None else own.movedim(axis, 0)
            for own, axis in pairs
        )
        return _Call.apply(work, backward, *full), 0


def _refuse(*_: Tensors) -> Tensors:
    raise NotImplementedError("a fit has no second derivatives")


def _call(batched: Batched, work: Work, backward: Backward, given: list[Any]) -> torch.Tensor:
    tensors = [
        own if torch.is_tensor(own) else torch.tensor(own, dtype=torch.float64) for own in given
    ]
    tensors = [own if own.is_floating_point() else own.double() for own in tensors]
    full = map(torch.broadcast_to, tensors, batched.full_shapes([own.shape for own in tensors]))
    return _Call.apply(work, backward, *full)[0]


def _predict(fit: Fit, xf: Sequence[torch.Tensor], alphas: torch.Tensor | None) -> torch.Tensor:
    batched = Batched(fit)

    def backward(given: Tensors, _: Tensors, slopes: Tensors) -> Tensors:
        return tuple(_Call.apply(batched.gradient, _refuse, *given, *slopes))

    return _call(batched, batched.predict, backward, batched.inputs(xf, alphas))


def _chi2(
    fit: Fit, xf: Sequence[torch.Tensor], alphas: torch.Tensor | None, data: torch.Tensor | None
) -> torch.Tensor:
    def backward(_: Tensors, results: Tensors, slopes: Tensors) -> Tensors:
        if any(own is not None for own in slopes[1:]):
            _refuse()
        return tuple(
            slopes[0][(..., *[None] * (own.ndim - slopes[0].ndim))] * own for own in results[1:]
        )

    batched = Batched(fit)
    work = batched.chi2_gradient if torch.is_grad_enabled() else batched.chi2
    return _call(batched, work, backward, [*batched.inputs(xf, alphas), batched.data(data)])


def predict(
    fit: Fit, xf: Sequence[torch.Tensor], alphas: torch.Tensor | None = None
) -> torch.Tensor:
    """Return the prediction of each of `fit.bins`."""
    return torch.compiler.disable(_predict)(fit, xf, alphas)


def chi2(
    fit: Fit,
    xf: Sequence[torch.Tensor],
    alphas: torch.Tensor | None = None,
    *,
    data: torch.Tensor | None = None,
) -> torch.Tensor:
    """Return χ². `data` takes the place of the measured values, as a replica does."""
    return torch.compiler.disable(_chi2)(fit, xf, alphas, data)
