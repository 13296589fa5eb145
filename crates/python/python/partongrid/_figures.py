import pathlib
from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from partongrid import _core
from partongrid._choices import Choices
from partongrid._table import Table
from partongrid._types import OneOrMoreIds, Path, Range, ids


class Appearance(TypedDict, total=False):
    """Keywords that fit a figure into a paper. They are the options of `gridtool plot`.

    Lengths are in points of 1/72 inch. A range is (low, high), of which either may be None, and
    `panel_range` has one for each of some panels. `slice_by` counts the observables from 0.
    """

    width: float | None
    height: float | None
    font: Literal["sans", "serif"] | None
    font_size: float | None
    legend: (
        Literal["above", "upper-left", "upper-right", "lower-left", "lower-right", "none"] | None
    )
    data_label: str | None
    x_range: Range | None
    y_range: Range | None
    panel_range: Mapping[str, Range] | None
    slices: Literal["pages", "tiled", "overlaid"] | None
    slice_by: OneOrMoreIds | None
    columns: int | None
    spread: float | None


class Plotting(Choices, Appearance, total=False):
    """The keywords of a plot: those of `Choices` and of `Appearance`."""


def appearance(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `Appearance` with their defaults, for `_core`."""
    found = {name: given.get(name) for name in Appearance.__optional_keys__}
    slice_by = None if given.get("slice_by") is None else ids(given["slice_by"])
    return found | {
        "slice_by": slice_by,
        "panel_range": list((given.get("panel_range") or {}).items()),
    }


class Figures:
    """The figures of a plot: one for each slice of the bins. A notebook shows the first."""

    def __init__(self, inner: _core.Figures) -> None:
        """Not for use outside this package."""
        self._inner = inner
        self._numbers = Table(_core.Table(list(inner.numbers().items())))

    def numbers(self) -> Table:
        """Return the numbers that are drawn. Figures count from 0, and `bin_id` is -1 where there is no bin."""
        return self._numbers

    def __len__(self) -> int:
        return len(self._inner.svg())

    def svg(self, figure: int = 0) -> str:
        """Return one figure as SVG."""
        return self._inner.svg()[figure]

    def png(self, figure: int = 0, *, dpi: int = 150) -> bytes:
        """Return one figure as PNG."""
        return self._inner.png(range(len(self))[figure], dpi)

    def pdf(self) -> bytes:
        """Return all figures as the pages of a PDF."""
        return self._inner.pdf()

    def write(self, path: Path, *, dpi: int = 150, overwrite: bool = False) -> list[pathlib.Path]:
        """Write a .pdf, or a .svg or .png for each figure, numbered from 1. Return the files."""
        return self._inner.write(path, dpi, overwrite)

    def __getstate__(self) -> tuple[list[str], Table]:
        return self._inner.svg(), self._numbers

    def __setstate__(self, state: tuple[list[str], Table] | list[str]) -> None:
        Figures.__init__(self, _core.Figures(state[0] if isinstance(state, tuple) else state))
        if isinstance(state, tuple):
            self._numbers = state[1]

    def __repr__(self) -> str:
        return f"<Figures: {len(self)}>"

    def _repr_png_(self) -> bytes:
        return self.png(dpi=100)
