"""Makes a result a table for pandas, Polars, pyarrow and notebooks."""

import html
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from partongrid import _core
from partongrid._table import Table
from partongrid._types import Floats, Ids

# A longer table is printed without its middle.
_PRINTED_ROWS = 60


def _printed(value: Any) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if text.isprintable() else repr(text)


class Tabular:
    """A result that `pandas.DataFrame`, `polars.DataFrame` and `pyarrow.table` take as it is."""

    def _columns(self) -> dict[str, Any]:
        raise NotImplementedError

    def _caption(self) -> str:
        return type(self).__name__

    def table(self) -> Table:
        """Return the columns."""
        return Table(_core.Table(list(self._columns().items())))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.table().__arrow_c_stream__()

    def __len__(self) -> int:
        return len(next(iter(self._columns().values())))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Yield each row, by the names of the columns."""
        columns = {name: np.asarray(own).tolist() for name, own in self._columns().items()}
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))

    def _cells(self) -> list[list[str]]:
        names, rows = list(self._columns()), [list(row.values()) for row in self]
        if len(rows) > _PRINTED_ROWS:
            rows[_PRINTED_ROWS // 2 : -_PRINTED_ROWS // 2] = [["…"] * len(names)]
        return [[_printed(own) for own in row] for row in [names, *rows]]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ("  ".join(map(str.rjust, row, widths)) for row in cells)
        return "\n".join([_printed(self._caption()), *lines])

    def _repr_html_(self) -> str:
        # Outside `code`, a notebook would take `$` for the start of a formula.
        def row(tag: str, cells: list[str]) -> str:
            return "".join(f"<{tag}><code>{html.escape(own)}</code></{tag}>" for own in cells)

        names, *rows = self._cells()
        body = "".join(f"<tr>{row('td', own)}</tr>" for own in rows)
        head = f"{row('caption', [self._caption()])}<thead><tr>{row('th', names)}</tr></thead>"
        return f"<table>{head}<tbody>{body}</tbody></table>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ByBin(Tabular):
    """A table with a row for each of `bins`. Their `edges` are by bin, observable, and low and high."""

    # The fields that are arrays, but no columns.
    _matrices: ClassVar[tuple[str, ...]] = (
        "bins",
        "edges",
        "values",
        "member_values",
        "covariance",
        "correlation",
    )

    bins: Ids
    edges: Floats | None = None

    def _columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"bin_id": self.bins.astype(np.int32)}
        for number, (low, high) in enumerate(
            [] if self.edges is None else self.edges.transpose(1, 2, 0), 1
        ):
            columns |= {f"low{number}": low, f"high{number}": high}
        arrays = (
            (own.name, getattr(self, own.name))
            for own in fields(self)
            if own.name not in self._matrices
        )
        return columns | {name: own for name, own in arrays if isinstance(own, np.ndarray)}
