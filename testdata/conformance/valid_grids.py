"""The valid grids: one for each feature of the specification."""

import random
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from math import inf
from typing import Any

import pyarrow as pa

from parts import (
    SMALL,
    Files,
    axis,
    convolution,
    corrected,
    form,
    grid,
    sealed,
    table,
    unsealed,
    with_cell,
    with_measurement,
    with_reference,
    with_seal,
    with_tables,
    zipped,
)
from pgrid_convolve import FORMS
from pgrid_read import OF_CORRECTIONS, Grid
from pgrid_write import encode

PROTON, PION = convolution(), convolution(211, "fragmentation")
SINGLE = form("single", 1)


@dataclass
class Case:
    name: str
    shows: str
    grid: Grid
    store: Callable[[Grid], Files | bytes] = sealed  # bytes are a finished ZIP
    suffix: str = ".pgrid.zip"


def cases() -> Iterator[Case]:
    for group in (formula, bins, tables, storage, containers, optional):
        yield from group()
    yield Case("later-version", "unknown keys, columns and files of version 1.7", later_version())
    yield Case("corrections", "corrections of version 1.1, some applied by default", corrected())
    yield Case(
        "corrections-unknown",
        "the names of corrections in version 1.0, where they mean nothing",
        names_of_corrections(),
    )


def formula() -> Iterator[Case]:
    for name in FORMS:
        n = 1 if name == "single" else 2
        scales = {
            "count": 3,
            "renormalisation": form(name, *[1, 2][:n]),
            "factorisation": form(name, *[3, 1][:n]),
        }
        yield Case(f"scale-{name}", f"the scale form {name}", grid(scales=scales))
    yield Case(
        "no-renormalisation-scale",
        "no power of alpha_s, and no scale for it",
        grid(scales={"count": 1, "factorisation": SINGLE}, orders=[(0, 2, 0, 0, 0)]),
    )
    yield Case("one-convolution", "a single PDF", grid([PROTON]))
    yield Case("polarised", "one polarised beam", grid([convolution(polarised=True), PROTON]))
    bosons = [(0, 1, 2, pid) for pid in (21, 22, 23, 25)]
    yield Case(
        "antiparticle",
        "an antiproton: quarks, leptons and the W are conjugated, the neutral bosons not",
        grid(
            [PROTON, convolution(-2212)], terms=[*bosons, *[(1, 2, 1, p) for p in (2, -5, 11, 24)]]
        ),
    )
    orders = [(1, 0, 0, 0, 0), (2, 0, 0, 0, 1)]
    scales = {"count": 1, "renormalisation": SINGLE, "factorisation": None, "fragmentation": SINGLE}
    yield Case(
        "fragmentation",
        "only a fragmentation function, of an antiparticle",
        grid([convolution(-211, "fragmentation")], scales, orders=orders),
    )
    scales = {
        "count": 3,
        "renormalisation": SINGLE,
        "factorisation": form("single", 2),
        "fragmentation": form("second_plus_half_first", 1, 3),
    }
    yield Case(
        "three-convolutions",
        "a polarised PDF, a PDF and a fragmentation function, with three scales",
        grid([convolution(polarised=True), PROTON, PION], scales, orders=orders),
    )
    yield Case("folded", "folded beams", grid(beams_folded=True))
    yield Case(
        "folded-after-fragmentation",
        "folded beams that are convolutions 2 and 3, and each other's antiparticles",
        grid([PION, PROTON, convolution(-2212)], scales, beams_folded=True),
    )
    logs = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (2, 0, 0), (0, 2, 0), (0, 0, 2), (1, 1, 1), (3, 0, 0)]
    yield Case(
        "logarithms",
        "scale logarithms, their powers and products, and 0^0 = 1 at the central scales",
        grid([PROTON, PION], scales, orders=[(1, 1, 0, 0, 0), *[(3, 1, *log) for log in logs]]),
    )
    yield Case(
        "terms",
        "a repeated term, factors that are negative and zero, and two equal channels",
        grid(
            terms=[
                (0, 1, 2, 1),
                (0, 1, 2, 1),
                (0, -0.5, 3, 1),
                (0, 0, 4, 1),
                (1, 1, 5, 5),
                (2, 1, 5, 5),
            ]
        ),
    )
    edge = with_cell(with_cell(grid(), "entries", "x1", 0, 1), "entries", "x2", 6, 1e-9)
    edge = with_cell(with_cell(edge, "entries", "q2_1", 1, 0.01), "entries", "weight", 2, 0)
    yield Case("extreme-entries", "x = 1, a tiny x, a low scale and a weight of zero", edge)


def bins() -> Iterator[Case]:
    points = [(1, 1, 1), (0.5, 0.5, 1), (1, 1, 1)]
    yield Case("bins-points", "point bins, unsorted and one repeated", grid(bins=points))
    yield Case("bins-infinite", "infinite edges", grid(bins=[(-inf, 0, 1), (0, inf, 1)]))
    boxes = [(0, 1, 10, 20, 5, 5, 10), (0, 1, 20, 50, 5, 5, 30), (2, 4, 10, 50, 7, 7, 80)]
    yield Case("bins-three-observables", "three observables, and a gap", grid(bins=boxes))
    norms = [(0, 1, 1e-3), (1, 2, -7)]
    yield Case("bins-norms", "norms that are not widths, one negative", grid(bins=norms))
    touching = [(0, 1 + 1e-13, 1), (1, 2, 1)]
    yield Case("bins-rounded", "edges that overlap by rounding alone", grid(bins=touching))


def tables() -> Iterator[Case]:
    plain = grid()
    entries = plain.tables["entries"]
    repeated = pa.concat_tables([entries, entries.slice(0, 3)])
    yield Case("repeated-keys", "rows that add up", with_tables(plain, entries=repeated))
    sparse = with_tables(plain, entries=entries.slice(8, 1))
    yield Case("unused-ids", "a bin, orders and a channel without entries", sparse)
    yield Case("empty-entries", "no entries", with_tables(plain, entries=entries.slice(0, 0)))
    yield Case("empty-tables", "no entries, orders or channels", grid(orders=[], terms=[]))
    untyped = {
        name: pa.table({column: pa.nulls(0) for column in plain.tables[name].column_names})
        for name in ("entries", "orders", "lumi")
    }
    yield Case("empty-untyped", "empty tables of the null type", with_tables(plain, **untyped))

    rng = random.Random(2)
    scales = {
        "count": 2,
        "renormalisation": SINGLE,
        "factorisation": form("second_plus_half_first", 1, 2),
    }
    source = grid([PROTON, convolution(polarised=True)], scales, [(0, 1, 0, 2, 2), (1, 4, 0, 2, 6)])
    shuffled = {
        name: rows.take(sorted(range(len(rows)), key=lambda n: -n - rng.random() * len(rows) / 2))
        for name, rows in source.tables.items()
    }
    shuffled = {name: rows.select(rows.column_names[::-1]) for name, rows in shuffled.items()}
    yield Case("shuffled", "rows and columns out of order", replace(source, tables=shuffled))


def retyped(source: Grid, old: pa.DataType, new: Callable[[str], pa.DataType]) -> Grid:
    """Gives the columns of one type another, which may depend on their names."""

    def column(name: str, values: "pa.ChunkedArray[Any]") -> Any:
        if values.type != old:
            return values
        if pa.types.is_decimal(new(name)):
            return pa.array([Decimal(str(value)) for value in values.to_pylist()], new(name))
        return values.cast(new(name))

    return replace(
        source,
        tables={
            name: pa.table({key: column(key, rows[key]) for key in rows.column_names})
            for name, rows in source.tables.items()
        },
    )


def storage() -> Iterator[Case]:
    plain = grid()
    integers: dict[str, pa.DataType] = {
        "bin_id": pa.uint8(),
        "order_id": pa.uint16(),
        "channel_id": pa.uint64(),
        "alphas": pa.uint32(),
        "pid1": pa.int8(),
        "pid2": pa.int16(),
    }
    yield Case(
        "type-integers",
        "every other integer type",
        retyped(plain, pa.int32(), lambda name: integers.get(name, pa.int64())),
    )
    for name, kind in (("float", pa.float32()), ("float16", pa.float16())):
        floats = retyped(plain, pa.float64(), lambda _: kind)  # noqa: B023
        yield Case(f"type-{name}", f"numbers as {name.upper()}", floats)
    digits = {"x1": 18, "x2": 30, "weight": 18}
    decimals = retyped(plain, pa.float64(), lambda name: pa.decimal128(digits.get(name, 9), 5))
    yield Case(
        "type-decimal",
        "numbers as DECIMAL, in INT32, INT64 and FIXED_LEN_BYTE_ARRAY",
        decimals,
        lambda g: sealed(g, store_decimal_as_integer=True),
    )
    whole = with_tables(
        grid(bins=[(0, 2, 2), (2, 5, 3)], terms=[(0, 2, 2, -1)]),
        entries=table(
            "bin_id order_id channel_id q2_1 x1 x2 weight",
            [(0, 1, 0, 100, 1, 1, 2**40), (1, 0, 0, 25, 1, 1, -3)],
        ),
    )
    whole = retyped(whole, pa.float64(), lambda name: pa.int64() if name == "weight" else pa.int8())
    yield Case("type-whole-numbers", "numbers as integers", whole)
    binary = retyped(with_text(plain), pa.string(), lambda _: pa.binary())
    yield Case("type-binary", "strings as unmarked BYTE_ARRAY", binary)
    required = {
        name: rows.cast(pa.schema([field.with_nullable(False) for field in rows.schema]))
        for name, rows in plain.tables.items()
    }
    yield Case("type-required", "columns that are not nullable", replace(plain, tables=required))

    def stored(**options: Any) -> Callable[[Grid], Files]:
        return lambda source: sealed(source, **options)

    codecs = {"uncompressed": "none", "lz4_raw": "lz4"}
    for name in ("uncompressed", "snappy", "gzip", "brotli", "lz4_raw", "zstd"):
        store = stored(compression=codecs.get(name, name))
        yield Case(f"codec-{name}", f"the codec {name.upper()}", plain, store)
    yield Case("row-groups", "row groups of two rows", plain, stored(row_group_size=2))
    encodings = {"weight": "BYTE_STREAM_SPLIT", "bin_id": "DELTA_BINARY_PACKED"}
    store = stored(
        use_dictionary=["order_id", "channel_id", "q2_1", "x1", "x2"],
        column_encoding=encodings | {"key": "DELTA_BYTE_ARRAY"},
        data_page_version="2.0",
        write_statistics=True,
    )
    yield Case("encodings", "dictionary, split and delta encodings in pages of v2", plain, store)


def containers() -> Iterator[Case]:
    def nested(source: Grid) -> bytes:
        files = sealed(source) | {"": b"", ".DS_Store": b"litter", "Thumbs.db": b"litter"}
        inside = {f"toy.pgrid/{name}": content for name, content in files.items()}
        litter = {"__MACOSX/toy.pgrid/._bins.parquet": b"litter"}
        return zipped(inside | litter, zipfile.ZIP_DEFLATED)

    def odd(source: Grid) -> bytes:
        return zipped({f"./toy.pgrid\\{name}": content for name, content in sealed(source).items()})

    def count_rows(seal: dict[str, Any]) -> None:
        for name, rows in plain.tables.items():
            seal[f"{name}.parquet"]["rows"] = len(rows)

    plain = grid()
    yield Case("folder", "a folder", plain, suffix=".pgrid")
    yield Case("zip-deflated", "a deflated ZIP, one folder deep, with litter", plain, nested)
    yield Case("zip-windows", "a ZIP whose names start with ./ and have backslashes", plain, odd)
    yield Case("unsealed", "no seal", plain, unsealed)
    yield Case("seal-rows", "a seal with rows", plain, lambda g: with_seal(sealed(g), count_rows))


def with_text(source: Grid) -> Grid:
    # The last two keys sort one way in UTF-8 and the other in UTF-16.
    rows = [
        ("runcard", "√s = 13 TeV\n" * 30),
        ("partongrid", ""),
        ("Zero", ""),
        ("𝛼", "a"),
        ("ﬁ", "b"),
    ]
    return with_tables(source, metadata=table("key value", rows))


def records() -> dict[str, Any]:
    return {
        "requires": [],
        "labels": {
            "observables": [{"name": "y", "tex": "$y$", "unit": ""}],
            "value": {"name": "dsig/dy", "unit": "pb"},
        },
        "interpolation": {
            "q2": [axis(1, 1000, "log_log")],
            "x": [axis(1e-3, 1, "log_linear") | {"reweight": True}, axis(0.01, 1, "log")],
        },
        "fills": {"interpolated": 0, "exact": 12, "outside": 3, "refused": 0},
        "weight_bits": 53,
        "reference": {"pdf": "Toy/0"},
    }


def optional() -> Iterator[Case]:
    yield Case("free-text", "metadata in several scripts, under the seal", with_text(grid()))
    yield Case("reference", "a reference result for one bin of two", with_reference(grid()))
    yield Case("measurement", "the three tables of a measurement", with_measurement(grid()))
    shows = "labels, the records of the interpolation and the fills, and entries off the nodes"
    yield Case("records", shows, with_reference(grid(**records())))
    fixed = {"count": 1, "renormalisation": SINGLE, "factorisation": SINGLE}
    shows = "a fixed scale, here one that no entry depends on"
    yield Case("fixed-scales", shows, grid(scales=fixed | {"fixed": ["fragmentation"]}))
    keys = ("beams_folded", "interpolation", "fills", "weight_bits", "reference", "files")
    nulls: dict[str, Any] = dict.fromkeys(keys)
    yield Case("null-keys", "optional keys that are null", grid(**nulls), unsealed)


def later_version() -> Grid:
    later = with_measurement(with_reference(with_text(grid(**records()))))
    d = later.descriptor
    d["version"] = "1.7.2"
    d["convolutions"] = [PROTON | {"later_energy": 6500.5}, PROTON]
    d["later"] = {"list": [1, None, {"deep": True}], "big": 2**64 - 1, "small": -(2**63), "e": 0.1}
    d["scales"] |= {"later": "dynamic", "factorisation": SINGLE | {"later": [1.5]}}
    d["interpolation"]["x"][1]["map"] = "later_map"
    labels, axes = d["labels"], d["interpolation"]
    for inner in (labels, labels["observables"][0], labels["value"], axes, axes["q2"][0]):
        inner["later"] = "kept"
    for inner in (d["fills"], d["reference"], d["datasets"][0]):
        inner["later"] = 7
    for name, rows in later.tables.items():
        ns = range(len(rows))
        columns: dict[str, pa.Array[Any]] = {
            "later_number": pa.array([n + 0.5 for n in ns]),
            "later_flag": pa.array([n % 2 == 0 for n in ns]),
            "later_text": pa.array([None if n == 1 else f"{name} {n}" for n in ns]),
            "later_list": pa.array([list(range(n + 1)) for n in ns]),
        }
        for key, values in columns.items():
            later.tables[name] = later.tables[name].append_column(key, values)
    later.other_files = {
        "later.parquet": encode(pa.table({"answer": [42]}), **SMALL),
        "notes/later.txt": b"A file that version 1.0 does not know.\n",
    }
    return later


def names_of_corrections() -> Grid:
    source = corrected()
    descriptor = source.descriptor | {"version": "1.0.0", "requires": [], "corrections": "none"}
    tables = dict(source.tables)
    files = {f"{name}.parquet": encode(tables.pop(name), **SMALL) for name in OF_CORRECTIONS}
    orders = tables["orders"]
    tables["orders"] = orders.set_column(1, "alphas", pa.array([0, 1, 3, 2, 2], pa.int32()))
    return Grid(descriptor, tables, files)
