import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Protocol, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from partongrid._errors import ArgumentError

Floats: TypeAlias = NDArray[np.float64]
Ids: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Path: TypeAlias = str | os.PathLike[str]
OneOrMoreIds: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
Range: TypeAlias = tuple[float | None, float | None]
Bins: TypeAlias = OneOrMoreIds | slice | Flags | Mapping[str, Range] | Mapping[int, Range]
Orders: TypeAlias = str | SupportsIndex | Iterable[str | SupportsIndex]
BinOrder: TypeAlias = Literal["inputs", "sorted"]
FurtherTables: TypeAlias = Mapping[str, Path] | Mapping[str | tuple[str, int, int], Path]


class ArrowTable(Protocol):
    """A table of pyarrow, pandas, Polars, DuckDB or this package."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def index(value: Any) -> int:
    """Refuse flags, since a mask taken for the ids 0 and 1 would give a wrong number."""
    if isinstance(value, bool | np.bool_):
        raise ArgumentError("expected ids, not a mask; numpy.flatnonzero makes them of one")
    if operator.index(value) < 0:
        raise ArgumentError(f"ids and counts start at 0, so {value} is none")
    return operator.index(value)


def ids(given: OneOrMoreIds) -> list[int]:
    return [index(own) for own in (given if isinstance(given, Iterable) else [given])]


def bin_choice(given: Any) -> object:
    """Ids, a slice, a mask or ranges of observables, for `_core`."""
    if isinstance(given, slice):
        return given
    if isinstance(given, Mapping):
        if not all(np.shape(ends) == (2,) for ends in given.values()):
            raise ArgumentError("a range of an observable is (low, high); either may be None")
        return {"ranges": [(observable, *ends) for observable, ends in given.items()]}
    items = list(given) if isinstance(given, Iterable) else [given]
    if (
        isinstance(given, Iterable)
        and items
        and all(isinstance(own, bool | np.bool_) for own in items)
    ):
        return {"mask": [bool(own) for own in items]}
    return ids(items)


def order_names(given: Orders) -> list[int | str]:
    if isinstance(given, str):
        return list(given.split(","))
    names = given if isinstance(given, Iterable) else [given]
    return [own if isinstance(own, str) else index(own) for own in names]


def texts(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def further(tables: FurtherTables) -> list[tuple[str, list[int] | None, Path]]:
    """The source, the slices and the file of each."""
    return [
        (key, None, file) if isinstance(key, str) else (key[0], ids(key[1:]), file)
        for key, file in tables.items()
    ]


def floats(given: ArrayLike) -> Floats:
    """Refuse what would lose something on the way, as complex or masked numbers would."""
    if np.ma.is_masked(given):
        raise ArgumentError("an array has masked values; fill or drop them")
    array = np.asarray(given)
    if array.dtype.kind in "US":
        raise TypeError(
            f"expected numbers or ids, not a text such as {array.flat[0].item()!r}"
            if array.size
            else "expected numbers"
        )
    return array.astype(np.float64, casting="same_kind", copy=False)
