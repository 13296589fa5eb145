import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType


class Error(Exception):
    """The base of this package's exceptions. What a caller's function raises is passed on as it is."""


class ArgumentError(Error, ValueError):
    """An argument is wrong, or does not suit the grid."""


class InputError(Error):
    """A grid or another input file cannot be read, or is invalid."""


class GridNotFoundError(InputError, FileNotFoundError):
    """There is no grid at the path."""


class SetError(Error):
    """A PDF set cannot be found, read or evaluated, or does not suit the grid."""


class FunctionError(Error):
    """A function gave a number that is not finite, or an array of the wrong shape."""


class IncompatibleError(Error):
    """Two grids do not belong together."""


class WriteError(Error, OSError):
    """A file cannot be written."""


class GridExistsError(WriteError, FileExistsError):
    """The file is there already; `overwrite=True` replaces it."""


class GridWarning(UserWarning):
    """What `gridtool` would print as a warning."""


_collector: ContextVar[list[str]] = ContextVar("collector")
_subject: ContextVar[str | None] = ContextVar("subject", default=None)


@contextmanager
def naming(name: str | None) -> Iterator[None]:
    """Start this thread's warnings with the name of the grid that they are about, if it has one."""
    token = _subject.set(name)
    try:
        yield
    finally:
        _subject.reset(token)


@contextmanager
def collecting(said: list[str]) -> Iterator[None]:
    """Put this thread's warnings into a list; `warnings.catch_warnings` is not safe in threads."""
    token = _collector.set(said)
    try:
        yield
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Warn at the first line outside this package."""
    if (name := _subject.get()) and not message.startswith(name):
        message = f"{name}: {message}"
    if (said := _collector.get(None)) is not None:
        return said.append(message)
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GridWarning, stacklevel=level)
