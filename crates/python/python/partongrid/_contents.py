import html
import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal, NoReturn

from partongrid import _core
from partongrid._results import Subgrid
from partongrid._table import Table
from partongrid._types import Floats, index

TableName = Literal[
    "entries",
    "bins",
    "lumi",
    "orders",
    "reference",
    "data",
    "data_errors",
    "data_correlations",
    "corrections",
    "correction_errors",
]


class _Metadata(dict[str, str]):
    """A `dict` that cannot be changed, since a change would not reach the grid."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("a grid never changes; use grid.edit().set_key(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, str]]]:
        return _Metadata, (dict(self),)


class Contents:
    """What a `Grid` holds."""

    def __init__(self, inner: _core.Grid) -> None:
        """Not for use outside this package: a grid comes from `read`, `merge` or a `Filler`."""
        self._inner = inner

    @cached_property
    def _about(self) -> dict[str, Any]:
        return self._inner.about()

    @property
    def descriptor(self) -> dict[str, Any]:
        """A copy of the specification's descriptor: convolutions, scales, labels, fills and more."""
        return dict(json.loads(self._about["descriptor"]))

    @property
    def metadata(self) -> Mapping[str, str]:
        """The free text, by key."""
        return _Metadata(self._about["metadata"])

    @property
    def orders(self) -> list[str]:
        """The orders by id, as in "as1a2 lf1"."""
        return list(self._about["orders"])

    @property
    def channels(self) -> list[str]:
        """The channels by id, as in "(2, -2) + 0.25*(1, -1)"."""
        return list(self._about["channels"])

    @property
    def corrections(self) -> list[str]:
        """The names of the corrections, by id. `descriptor` and `table` have the rest of them."""
        return [own["name"] for own in self.descriptor.get("corrections", [])]

    @property
    def norms(self) -> Floats:
        """What each bin's prediction is divided by."""
        return self.table("bins")["norm"]

    @property
    def entry_count(self) -> int:
        """The number of weights."""
        return int(self._about["entries"])

    def table(self, name: TableName) -> Table:
        """Return a table of the specification."""
        return Table(self._inner.table(name))

    def subgrid(self, bin: int, order: int, channel: int) -> Subgrid:
        """Return the weights of one bin, order and channel as a dense array."""
        return Subgrid(**self._inner.subgrid(index(bin), index(order), index(channel)))

    def __repr__(self) -> str:
        counts = f"{len(self.norms)} bins, {len(self.orders)} orders, {len(self.channels)} channels"
        return f"<Grid of {counts} and {self.entry_count} entries>"

    def __str__(self) -> str:
        return "\n".join(f"{name:<15}{text}" for name, text in self._about["summary"])

    def _repr_html_(self) -> str:
        # A notebook would also take `$` for the start of a formula.
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left"><code>{}</code></td></tr>'
        rows = (row.format(*map(html.escape, own)) for own in self._about["summary"])
        return f"<table>{''.join(rows)}</table>"
