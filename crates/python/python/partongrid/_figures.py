import pathlib

from partongrid import _core
from partongrid._types import Path


class Figures:
    """The figures of a plot: one for each slice of the bins. A notebook shows the first."""

    def __init__(self, inner: _core.Figures) -> None:
        """Not for use outside this package."""
        self._inner = inner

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

    def __getstate__(self) -> list[str]:
        return self._inner.svg()

    def __setstate__(self, drawings: list[str]) -> None:
        self._inner = _core.Figures(drawings)

    def __repr__(self) -> str:
        return f"<Figures: {len(self)}>"

    def _repr_png_(self) -> bytes:
        return self.png(dpi=100)
