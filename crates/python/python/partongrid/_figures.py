import pathlib
from collections.abc import Callable

from partongrid import _core
from partongrid._errors import ArgumentError, GridExistsError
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
        if not 20 <= dpi <= 1200:
            raise ArgumentError(f"dpi is {dpi}; it must lie between 20 and 1200")
        return self._inner.png(range(len(self))[figure], dpi)

    def pdf(self) -> bytes:
        """Return all figures as the pages of a PDF."""
        return self._inner.pdf()

    def write(self, path: Path, *, dpi: int = 150, overwrite: bool = False) -> list[pathlib.Path]:
        """Write a .pdf, or a .svg or .png for each figure, numbered from 1. Return the files."""
        path = pathlib.Path(path)
        makers: dict[str, Callable[[int], bytes]] = {
            ".pdf": lambda _: self.pdf(),
            ".svg": lambda figure: self.svg(figure).encode(),
            ".png": lambda figure: self.png(figure, dpi=dpi),
        }
        if path.suffix.lower() not in makers:
            raise ArgumentError(f"{path} must end in .svg, .png or .pdf")
        count = 1 if path.suffix.lower() == ".pdf" else len(self)
        numbers = [f"-{number:0{len(str(count))}}" for number in range(1, count + 1)]
        paths = [path.with_stem(path.stem + own) for own in numbers] if count > 1 else [path]
        for taken in (own for own in paths if own.exists() and not overwrite):
            raise GridExistsError(f"{taken} already exists")
        for figure, own in enumerate(paths):
            own.write_bytes(makers[path.suffix.lower()](figure))
        return paths

    def _repr_png_(self) -> bytes:
        return self.png(dpi=100)
