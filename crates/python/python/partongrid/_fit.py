import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from partongrid import _core
from partongrid._choices import Resolved, Selection
from partongrid._errors import ArgumentError
from partongrid._grid import Grid
from partongrid._types import Floats, Ids, floats, index


@dataclass(frozen=True, kw_only=True, eq=False)
class FitFunction:
    """A function that a `Fit` needs, for each of `pids` at each point (`x`, `q2`).

    It is always that of the particle: an antiparticle's partons are conjugated already. `kind`
    is "pdf" or "fragmentation".
    """

    particle: int
    kind: str
    polarised: bool
    x: Floats
    q2: Floats
    pids: list[int]


class Fit:
    """The inner loop of a fit: hand in x·f and αs of many members, and get their predictions.

    In every array the member runs fastest. x·f is by point, parton and member, for each of
    `functions`; αs by `alphas_scales` and member; a prediction by `bins` and member. C-contiguous
    float64 arrays are not copied. Like beams share a function, unless `separate_functions` is set.
    The work is done on the calling thread, and threads that share a fit take turns.
    """

    functions: list[FitFunction]
    alphas_scales: Floats
    bins: Ids
    members: int

    def __init__(
        self,
        grid: Grid,
        members: int = 1,
        *,
        separate_functions: bool = False,
        **selection: Unpack[Selection],
    ) -> None:
        resolved = Resolved(selection, known=Selection.__optional_keys__)
        self.__setstate__((grid, index(members), separate_functions, resolved))

    def __getstate__(self) -> tuple[Grid, int, bool, Any]:
        return self._arguments

    def __setstate__(self, arguments: tuple[Grid, int, bool, Any]) -> None:
        grid, self.members, separate, resolved = self._arguments = arguments
        self._inner = _core.Fit(grid._inner, self.members, separate, resolved)
        self._turn = threading.Lock()
        needs = self._inner.needs()
        self.functions = [FitFunction(**own) for own in needs["functions"]]
        self.alphas_scales, self.bins = needs["alphas_scales"], needs["bins"]

    def __repr__(self) -> str:
        return f"<Fit of {len(self.bins)} bins and {self.members} members>"

    def _array(self, name: str, given: ArrayLike, *shape: int) -> Floats:
        array, shape = np.ascontiguousarray(floats(given)), (*shape, self.members)
        if array.shape != shape:
            raise ArgumentError(f"{name} has the shape {array.shape}, but must have {shape}")
        return array

    def _inputs(
        self, xf: Sequence[ArrayLike], alphas: ArrayLike | None
    ) -> tuple[list[Floats], Floats]:
        if len(xf) != len(self.functions):
            raise ArgumentError(f"xf must list {len(self.functions)} arrays, one for each function")
        pairs = zip(xf, self.functions, strict=True)
        arrays = [self._array("xf", given, len(own.x), len(own.pids)) for given, own in pairs]
        if alphas is None and len(self.alphas_scales):
            raise ArgumentError("the grid has powers of αs, so alphas must be given")
        alphas = np.empty((0, self.members)) if alphas is None else alphas
        return arrays, self._array("alphas", alphas, len(self.alphas_scales))

    def predict(
        self, xf: Sequence[ArrayLike], alphas: ArrayLike | None = None, *, out: Floats | None = None
    ) -> Floats:
        """Return the predictions, divided by the norms; in `out` if that is given."""
        out = np.empty((len(self.bins), self.members)) if out is None else out
        arrays, alphas = self._inputs(xf, alphas)
        _check_outputs([out], [(len(self.bins), self.members)], [*arrays, alphas])
        with self._turn:
            self._inner.predict(arrays, alphas, out)
        return out

    def gradient(
        self,
        xf: Sequence[ArrayLike],
        alphas: ArrayLike | None = None,
        *,
        weights: ArrayLike,
        out: tuple[list[Floats], Floats] | None = None,
    ) -> tuple[list[Floats], Floats]:
        """Return the derivatives of each member's Σ weight · prediction by its x·f, and by its αs.

        With ∂χ²/∂prediction as the `weights`, they are those of χ². `out` may be an earlier result.
        """
        arrays, alphas = self._inputs(xf, alphas)
        weights = self._array("weights", weights, len(self.bins))
        by_xf, by_alphas = out or ([np.empty_like(own) for own in arrays], np.empty_like(alphas))
        _check_outputs(
            [*by_xf, by_alphas],
            [own.shape for own in (*arrays, alphas)],
            [*arrays, alphas, weights],
        )
        with self._turn:
            self._inner.gradient(arrays, alphas, weights, by_xf, by_alphas)
        return by_xf, by_alphas


def _check_outputs(
    outputs: list[Floats], shapes: list[tuple[int, ...]], inputs: list[Floats]
) -> None:
    if [own.shape for own in outputs] != shapes:
        raise ArgumentError(f"the arrays of out must have the shapes {shapes}")
    for position, own in enumerate(outputs):
        if own.dtype != np.float64 or not (own.flags.c_contiguous and own.flags.writeable):
            raise ArgumentError("the arrays of out must be float64, C-contiguous and writeable")
        if any(np.may_share_memory(own, other) for other in inputs + outputs[:position]):
            raise ArgumentError("an array of out shares its memory with another argument")
