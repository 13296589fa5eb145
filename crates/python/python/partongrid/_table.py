from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from partongrid import _core


class Table:
    """Columns in Arrow's layout, which `pyarrow.table`, `polars.DataFrame` and DuckDB take without a copy.

    `table[name]` is a column as a NumPy array, and `dict(table)` is all of them.
    """

    def __init__(self, inner: _core.Table) -> None:
        """Not for use outside this package."""
        self._inner = inner

    def keys(self) -> list[str]:
        """Return the names of the columns."""
        return self._inner.names()

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._inner.names():
            raise KeyError(f"{name!r} is not one of {self.keys()}")
        column = self._inner.column(name)
        return np.array(column, dtype=object) if isinstance(column, list) else column

    def __contains__(self, name: object) -> bool:
        return name in self._inner.names()

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __len__(self) -> int:
        return self._inner.rows()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._inner.stream()

    def __getstate__(self) -> list[tuple[str, Any]]:
        return [(name, self._inner.column(name)) for name in self.keys()]

    def __setstate__(self, columns: list[tuple[str, Any]]) -> None:
        self._inner = _core.Table(columns)

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {self.keys()}>"
