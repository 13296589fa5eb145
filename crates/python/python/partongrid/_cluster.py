"""Tasks that make one grid of another, for a whole folder on a Dask cluster."""

import os
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from partongrid import _core
from partongrid._choices import ResolvedReading
from partongrid._errors import ArgumentError, Error, GridExistsError, collecting, warn
from partongrid._evolution import ResolvedEvolving
from partongrid._types import Path

Task = Callable[[str, str, Mapping[str, Any]], None]


def copy(path: str, out: str, reading: Mapping[str, Any]) -> None:
    _core.Grid.read(path, True, ResolvedReading(reading)).write(out, True)


def evolve(path: str, out: str, evolving: Mapping[str, Any]) -> None:
    grid = _core.Grid.read(path, True, ResolvedReading({}))
    _core.evolve(grid, path, ResolvedEvolving(evolving)).write(out, True)


def _attempt(
    task: Task, path: str, out: str, given: Mapping[str, Any]
) -> tuple[list[str], Error | None]:
    """Return the warnings and the error of a task, so that a grid that fails does not stop the others."""
    said: list[str] = []
    try:
        os.makedirs(os.path.dirname(out), exist_ok=True)
        with collecting(said):
            task(path, out, given)
    except Error as error:
        return said, error
    return said, None


def for_each(
    cluster: Any,
    task: Task,
    folder: Path,
    out: Path,
    ending: str,
    overwrite: bool,
    given: Callable[[str], Mapping[str, Any]],
) -> list[str]:
    """Run a task for each grid in a folder. `given` gives the keywords for a grid's name below the folder."""
    found = [
        (os.fspath(path), os.fspath(below).removesuffix(".pgrid"))
        for path, below in _core.grids_in(folder)
    ]
    targets = [os.path.join(out, name + ending) for _, name in found]
    if not found:
        raise ArgumentError(f"{os.fspath(folder)} is no folder that holds grids")
    for target, count in Counter(targets).items():
        if count > 1:
            raise ArgumentError(f"{count} grids would become {target}")
        # The tasks always replace, since one may be run again.
        if os.path.lexists(target) and not overwrite:
            raise GridExistsError(f"{target} already exists")
    futures = [
        cluster.submit(
            _attempt, task, os.path.abspath(path), os.path.abspath(target), given(name), pure=False
        )
        for (path, name), target in zip(found, targets, strict=True)
    ]
    try:
        results = cluster.gather(futures)
    finally:
        with suppress(OSError):
            cluster.cancel(futures)

    failures = []
    for (path, _), (said, error) in zip(found, results, strict=True):
        for message in said:
            warn(message if os.path.basename(path) in message else f"{path}: {message}")
        failures += [(path, error)] if error else []
    if failures:
        causes = "".join(f"\n{path}: {error}" for path, error in failures)
        raise type(failures[0][1])(
            f"{len(failures)} of the {len(found)} grids failed, and the others were written:{causes}"
        )
    return targets
