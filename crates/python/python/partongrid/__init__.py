"""Interpolation grids for collider physics, as open Parquet files.

>>> import partongrid
>>> grid = partongrid.read("testdata/drell-yan.pgrid")
>>> grid.convolve("testdata/ToyProton").shape
(6,)

Bins, orders, channels, observables and convolutions all count from 0.
"""

from partongrid import _core
from partongrid._choices import Choices, Reading, Selection
from partongrid._collection import Collection, Dataset, pack, read_collection
from partongrid._editor import Editor
from partongrid._errors import (
    ArgumentError,
    Error,
    FunctionError,
    GridExistsError,
    GridNotFoundError,
    GridWarning,
    IncompatibleError,
    InputError,
    SetError,
    WriteError,
)
from partongrid._evolution import DenseTable, Evolving, Needs, Theory
from partongrid._figures import Appearance, Figures
from partongrid._files import merge, merge_to, seal, validate
from partongrid._filler import Filler
from partongrid._fit import Fit, FitFunction
from partongrid._functions import Function, Pdf, Sets
from partongrid._grid import Grid, read, read_archive
from partongrid._results import (
    Breakdown,
    Closure,
    ComparedDataset,
    Comparison,
    Difference,
    Finding,
    GlobalComparison,
    Prediction,
    PredictionDiff,
    Pulls,
    Report,
    ScaleBand,
    Scan,
    Shifts,
    Subgrid,
    Uncertainties,
)
from partongrid._table import Table

__version__: str = _core.VERSION
__all__ = [
    "Appearance",
    "ArgumentError",
    "Breakdown",
    "Choices",
    "Closure",
    "Collection",
    "ComparedDataset",
    "Comparison",
    "Dataset",
    "DenseTable",
    "Difference",
    "Editor",
    "Error",
    "Evolving",
    "Figures",
    "Filler",
    "Finding",
    "Fit",
    "FitFunction",
    "Function",
    "FunctionError",
    "GlobalComparison",
    "Grid",
    "GridExistsError",
    "GridNotFoundError",
    "GridWarning",
    "IncompatibleError",
    "InputError",
    "Needs",
    "Pdf",
    "Prediction",
    "PredictionDiff",
    "Pulls",
    "Reading",
    "Report",
    "ScaleBand",
    "Scan",
    "Selection",
    "SetError",
    "Sets",
    "Shifts",
    "Subgrid",
    "Table",
    "Theory",
    "Uncertainties",
    "WriteError",
    "merge",
    "merge_to",
    "pack",
    "read",
    "read_archive",
    "read_collection",
    "seal",
    "set_threads",
    "validate",
]


def set_threads(threads: int) -> None:
    """Set the number of threads; 0, the default, is one for each core. It changes no result."""
    _core.set_threads(threads)


# Pickles and tracebacks then hold only the public names.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
