import operator
import os
from collections.abc import Iterable
from typing import Any, Protocol, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from partongrid._errors import ArgumentError

Floats: TypeAlias = NDArray[np.float64]
Ids: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Path: TypeAlias = str | os.PathLike[str]
OneOrMoreIds: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
Orders: TypeAlias = str | SupportsIndex | Iterable[str | SupportsIndex]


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


def order_names(given: Orders) -> list[int | str]:
    if isinstance(given, str):
        return list(given.split(","))
    names = given if isinstance(given, Iterable) else [given]
    return [own if isinstance(own, str) else index(own) for own in names]


def texts(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def floats(given: ArrayLike) -> Floats:
    """Refuse what would lose something on the way, as complex or masked numbers would."""
    if np.ma.is_masked(given):
        raise ArgumentError("an array has masked values; fill or drop them")
    return np.asarray(given).astype(np.float64, casting="same_kind", copy=False)
