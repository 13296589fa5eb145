"""What the suite's grids are built from."""

import io
import json
import random
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import pyarrow as pa

from pgrid_read import METADATA, Grid, parse, rows_sha256, texts
from pgrid_write import encode, sealed_files, with_descriptor

Files = dict[str, bytes]
Rows = Sequence[Sequence[Any]]

SMALL: dict[str, Any] = {"store_schema": False, "write_statistics": False, "use_dictionary": False}
INTEGERS = (
    "bin_id",
    "order_id",
    "channel_id",
    "dataset_id",
    "correction_id",
    "alpha",
    "log_xi",
    "pid",
)


def table(names: str, rows: Rows) -> pa.Table:
    """A table of the types that writers should use."""

    def kind(name: str) -> pa.DataType:
        if name in ("key", "source") or (name == "value" and "key" in names):
            return pa.string()
        return pa.int32() if name.startswith(INTEGERS) else pa.float64()

    columns = enumerate(names.split())
    return pa.table({name: pa.array([row[n] for row in rows], kind(name)) for n, name in columns})


def convolution(particle: int = 2212, kind: str = "pdf", polarised: bool = False) -> dict[str, Any]:
    return {"particle": particle, "kind": kind, "polarised": polarised}


def form(name: str, *columns: int) -> dict[str, Any]:
    return {"form": name, "columns": list(columns)}


def axis(low: float, high: float, name: str) -> dict[str, Any]:
    return {"min": low, "max": high, "nodes": 10, "order": 3, "map": name}


def grid(
    convolutions: Sequence[dict[str, Any]] = (convolution(), convolution()),
    scales: dict[str, Any] | None = None,
    bins: Rows = ((0, 2, 2), (2, 2.5, 0.5)),
    orders: Rows = ((0, 2, 0, 0, 0), (1, 2, 0, 0, 0), (1, 2, 0, 1, 0)),
    terms: Rows = ((0, 1, 2, -2, 1), (0, 0.25, 1, -1, -3), (1, 1.5, 21, 2, 21)),
    **keys: Any,
) -> Grid:
    """A grid with a random entry for each bin, order and channel. Spare partons are dropped."""
    single = form("single", 1)
    scales = scales or {"count": 1, "renormalisation": single, "factorisation": single}
    q2s, xs = range(1, scales["count"] + 1), range(1, len(convolutions) + 1)
    rng = random.Random(1)
    entries = [
        [b, o, c]
        + [round(rng.uniform(2, 200), 1) for _ in q2s]
        + [round(rng.uniform(0.1, 0.6), 3) for _ in xs]
        + [round(rng.uniform(-0.2, 0.2) if any(orders[o][2:]) else rng.uniform(1, 3), 4)]
        for b, o, c in product(range(len(bins)), range(len(orders)), {t[0] for t in terms})
    ]
    edges = " ".join(f"low{n + 1} high{n + 1}" for n in range(len(bins[0]) // 2))
    nodes = " ".join([f"q2_{n}" for n in q2s] + [f"x{n}" for n in xs])
    tables = {
        "metadata": table("key value", [("partongrid", "")]),
        "bins": table(f"bin_id {edges} norm", [(n, *row) for n, row in enumerate(bins)]),
        "orders": table(
            "order_id alphas alpha log_xir log_xif log_xia",
            [(n, *row) for n, row in enumerate(orders)],
        ),
        "lumi": table("channel_id factor " + " ".join(f"pid{n}" for n in xs), terms),
        "entries": table(f"bin_id order_id channel_id {nodes} weight", entries),
    }
    descriptor = {"version": "1.0.0", "convolutions": list(convolutions), "scales": scales}
    return Grid(descriptor | {"beams_folded": False} | keys, tables)


def with_tables(source: Grid, **tables: pa.Table) -> Grid:
    return replace(source, tables=source.tables | tables)


def with_reference(source: Grid) -> Grid:
    return with_tables(source, reference=table("bin_id value error", [(1, 1250, 12.5)]))


def with_measurement(source: Grid) -> Grid:
    datasets = [
        {"name": "toy", "description": "Made up", "provenance": {"table": "1"}},
        {"name": "toy shape", "doi": "10.0000/toy", "normalised_to": 1.0},
    ]
    errors = [(0, "stat", -3, 3), (1, "stat", -0.1, 0.1), (0, "energy scale", 2, -1)]
    return with_tables(
        replace(source, descriptor={"datasets": datasets} | source.descriptor),
        data=table("bin_id dataset_id value", [(0, 0, 310), (1, 1, 2)]),
        data_errors=table("bin_id source down up", errors),
        data_correlations=table("source bin_id1 bin_id2 coefficient", [("stat", 0, 1, -0.25)]),
    )


def corrected() -> Grid:
    """A grid with a correction of each kind: by default or not, and with factors, orders or both."""
    orders = [(0, 2, 0, 0, 0), (1, 2, 0, 0, 0), (1, 2, 0, 0, 0), (2, 2, 0, 0, 0), (2, 2, 0, 1, 0)]
    corrections = [
        {"name": "k-factor", "by_default": True, "description": "Made up"},
        {"name": "hadronisation", "correlated": ["model"]},
        {"name": "threshold", "by_default": True},
        {"name": "other_1.0", "by_default": False},
    ]
    source = grid(orders=orders, version="1.1.0", requires=["corrections"], corrections=corrections)
    owners = pa.array([-1, -1, 3, 2, 2], pa.int32())
    errors = [(1, 0, "model", -0.05, 0.04), (1, 1, "model", 0.02, -0.02), (3, 1, "stat", -0.1, 0.1)]
    return with_tables(
        source,
        orders=source.tables["orders"].append_column("correction_id", owners),
        corrections=table(
            "correction_id bin_id factor", [(0, 1, 1.25), (1, 0, 0.9), (0, 0, 1.5), (2, 1, 0.5)]
        ),
        correction_errors=table("correction_id bin_id source down up", errors),
    )


def with_cell(source: Grid, name: str, column: str, row: int, value: Any) -> Grid:
    rows = source.tables[name].to_pylist()
    rows[row][column] = value
    return with_tables(source, **{name: pa.Table.from_pylist(rows, source.tables[name].schema)})


def sealed(source: Grid, **options: Any) -> Files:
    return sealed_files(source, **(SMALL | options))


def unsealed(source: Grid) -> Files:
    metadata = with_descriptor(source.tables["metadata"], source.descriptor)
    return sealed(source) | {METADATA: encode(metadata, **SMALL)}


def with_seal(files: Files, change: Callable[[dict[str, Any]], object]) -> Files:
    """Changes the seal's list of files, and keeps the hash of the metadata right."""
    metadata = parse(files[METADATA])
    descriptor = json.loads(dict(texts(metadata))["partongrid"])
    own = descriptor["files"][METADATA]
    change(descriptor["files"])
    own["rows_sha256"] = ""
    own["rows_sha256"] = rows_sha256(with_descriptor(metadata, descriptor))
    return files | {METADATA: encode(with_descriptor(metadata, descriptor), **SMALL)}


def zipped(files: Files, compression: int = zipfile.ZIP_STORED) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], compression)
    return buffer.getvalue()
