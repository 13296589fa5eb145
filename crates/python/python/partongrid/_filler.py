from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from partongrid import _core
from partongrid._errors import ArgumentError, collecting
from partongrid._functions import Sets
from partongrid._grid import Grid
from partongrid._table import Table
from partongrid._toml import as_toml
from partongrid._types import ArrowTable, Path, floats


class Filler:
    """A grid being filled. The keywords are the keys of `gridtool fill`'s set-up.

    A convolution may also be just its particle. Give each thread a filler of its own.

    With `pdf`, the events are also summed with those sets, without interpolation. The sums become
    the grid's reference results, which `Grid.closure` compares it with.

    >>> filler = Filler(
    ...     convolutions=[2212, 2212],
    ...     orders=["a2"],
    ...     channels=["(2, -2) + (4, -4)"],
    ...     observables=[{"name": "Mll", "unit": "GeV", "edges": [116, 150, 300]}],
    ... )
    >>> filler.fill(observables=[[120, 200]], q2=[8100], x=[[0.02, 0.01], [0.004, 0.02]], weight=1.0)
    >>> filler.finish()
    <Grid of 2 bins, 1 orders, 1 channels and 32 entries>
    """

    def __init__(
        self,
        *,
        convolutions: Iterable[int | Mapping[str, Any]],
        pdf: Path | Sets | None = None,
        **setup: Any,
    ) -> None:
        each = [own if isinstance(own, Mapping) else {"particle": own} for own in convolutions]
        self._inner = _core.Filler(as_toml({"convolutions": each, **setup}))
        self._sum_with(pdf)

    @classmethod
    def from_file(cls, setup: Path, *, pdf: Path | Sets | None = None) -> Self:
        """Start from a set-up in TOML."""
        filler = cls.__new__(cls)
        filler._inner = _core.Filler.read(setup)
        filler._sum_with(pdf)
        return filler

    def _sum_with(self, pdf: Path | Sets | None) -> None:
        self._sets = pdf if pdf is None or isinstance(pdf, Sets) else Sets(pdf)
        if self._sets is not None:
            self._inner.sum_with(self._sets._inner)

    def fill(
        self,
        *,
        q2: Iterable[ArrayLike],
        x: Iterable[ArrayLike],
        observables: Iterable[ArrayLike] = (),
        bin: ArrayLike | None = None,
        order: ArrayLike | None = None,
        channel: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        weights: Iterable[ArrayLike] = (),
    ) -> None:
        """Add events, given as arrays or as a number for all. A wrong array or id adds none.

        `observables`, `q2` and `x` list an array for each observable, scale and convolution; `bin`
        may stand for the first. `order` and `channel` are needed if the grid has several. In place
        of `channel` and `weight`, `weights` lists an array for each channel. A weight holds
        neither αs nor the densities, and is not divided by the bin's width.
        """
        if self._inner.fill_one((q2, x, observables, bin, order, channel, weight, weights)):
            return
        single = {"bin_id": bin, "order_id": order, "channel_id": channel, "weight": weight}
        columns = {name: floats(own) for name, own in single.items() if own is not None}
        for stem, first, listed in (
            ("obs", 1, observables),
            ("q2_", 1, q2),
            ("x", 1, x),
            ("weight_", 0, weights),
        ):
            if not isinstance(listed, list | tuple) and getattr(listed, "ndim", 0) < 2:
                raise ArgumentError(
                    "observables, q2, x and weights are lists of arrays, as q2=[q2]"
                )
            columns |= {f"{stem}{number}": floats(own) for number, own in enumerate(listed, first)}
        if bin is not None and "obs1" in columns:
            raise ArgumentError("give either bin or observables")
        shapes = {name: own.shape for name, own in columns.items() if own.ndim}
        if len(set(shapes.values())) > 1:
            some = {shape: name for name, shape in reversed(shapes.items())}
            told = ", ".join(f"{name} has {shape}" for shape, name in reversed(some.items()))
            raise ArgumentError(
                f"the arrays have different shapes: {told}; x lists an array for each convolution, not a row for each event"
            )
        arrays = (own.flatten() for own in np.broadcast_arrays(*columns.values()))
        self.fill_table(Table(_core.Table(list(zip(columns, arrays, strict=True)))))

    def fill_table(self, events: ArrowTable) -> None:
        """Add the rows of a table with the columns that `gridtool fill` takes.

        After an error here or in `fill_file`, earlier batches of rows have been added.
        """
        self._inner.fill_table(events)

    def fill_file(self, events: Path) -> None:
        """Add the rows of such a Parquet or CSV file."""
        self._inner.fill_file(events)

    def join(self, other: "Filler") -> None:
        """Add all that another filler of the same set-up holds."""
        self._inner.join(other._inner)

    @property
    def fills(self) -> dict[str, int]:
        """How many were "interpolated", kept "exact", "outside" all bins, and "refused"."""
        return self._inner.fills()

    def finish(self) -> Grid:
        """Return the grid of the fills so far. The filler can go on."""
        return Grid(self._inner.finish())

    def __repr__(self) -> str:
        return f"<Filler of {sum(self.fills.values())} fills>"

    def __getstate__(self) -> tuple[Grid, Sets | None]:
        """Only the set-up is pickled, so that no fill can be counted by each of many workers."""
        if any(self.fills.values()):
            raise TypeError("only an empty Filler is pickled; send its finish(), and merge those")
        with collecting([]):
            return self.finish(), self._sets

    def __setstate__(self, state: tuple[Grid, Sets | None] | Grid) -> None:
        empty, sets = state if isinstance(state, tuple) else (state, None)
        self._inner = _core.Filler.like(empty._inner)
        self._sum_with(sets)
