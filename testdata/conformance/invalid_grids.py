"""The invalid grids: for each rule that a file can break, one that breaks it and no other."""

import hashlib
import zlib
from math import inf, nan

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
from pgrid_read import METADATA, Grid
from pgrid_write import encode

WARNINGS = {"bin-overlap", "order-repeated", "file-unlisted"}


def cases() -> dict[str, Files | bytes]:
    """By rule. Bytes are a finished ZIP."""
    grids = wrong_tables() | wrong_descriptors() | wrong_corrections()
    return wrong_files() | {rule: sealed(source) for rule, source in grids.items()}


def wrong_files() -> dict[str, Files | bytes]:
    plain = grid()
    files = sealed(plain)
    crc = zlib.crc32(files["entries.parquet"]).to_bytes(4, "little")
    cut = files["entries.parquet"][:-20]
    cut_seal = {"entries.parquet": {"sha256": hashlib.sha256(cut).hexdigest()}}
    other = sealed(with_cell(plain, "entries", "weight", 0, 7))
    twice = table("key value", [("partongrid", ""), ("doi", "one"), ("doi", "two")])
    no_descriptor = encode(table("key value", [("description", "no descriptor")]), **SMALL)
    seal = {METADATA: {"rows_sha256": "0" * 64}}
    return {
        "container": zipped(files).replace(crc, crc[::-1]),
        "file-name": unsealed(plain) | {"notes:1.txt": b"A colon in the name.\n"},
        "file-missing": {name: files[name] for name in files if name != "orders.parquet"},
        "parquet": with_seal(files | {"entries.parquet": cut}, lambda s: s.update(cut_seal)),
        "metadata-key": unsealed(with_tables(plain, metadata=twice)),
        "descriptor-missing": files | {METADATA: no_descriptor},
        "checksum": files | {"entries.parquet": other["entries.parquet"]},
        "seal-table": with_seal(files, lambda s: s.pop("lumi.parquet")),
        "seal-key": unsealed(grid(filez=seal)),
        "file-unlisted": with_seal(files, lambda s: s.pop(METADATA)) | {"notes.txt": b"Unlisted\n"},
    }


def wrong_tables() -> dict[str, Grid]:
    plain = grid()
    entries = plain.tables["entries"]
    as_text = entries.set_column(6, "weight", entries["weight"].cast(pa.string()))
    reference, measured = with_reference(plain), with_measurement(plain)
    orders = plain.tables["orders"]
    too_many = [(n, n % 101, n // 101, 0, 0, 0) for n in range(10_001)]
    unfilled = with_tables(plain, entries=entries.slice(0, 0))
    return {
        "limit": with_tables(plain, orders=table(" ".join(orders.column_names), too_many)),
        "column-missing": with_tables(plain, entries=entries.drop_columns("x2")),
        "column-type": with_tables(plain, entries=as_text),
        "column-null": with_cell(plain, "entries", "weight", 3, None),
        "column-name": with_tables(plain, entries=entries.append_column("x3", entries["x1"])),
        "bin-id": with_cell(unfilled, "bins", "bin_id", 1, 2),
        "bin-edges": with_cell(plain, "bins", "high1", 1, 1.5),
        "bin-norm": with_cell(plain, "bins", "norm", 1, 0),
        "bin-overlap": with_cell(plain, "bins", "low1", 1, 1.5),
        "order-id": with_cell(unfilled, "orders", "order_id", 2, 3),
        "order-power": with_cell(plain, "orders", "alpha", 1, 256),
        "order-repeated": with_cell(plain, "orders", "log_xif", 2, 0),
        "channel-id": with_cell(unfilled, "lumi", "channel_id", 2, 2),
        "term-factor": with_cell(plain, "lumi", "factor", 1, inf),
        "term-pid": with_cell(plain, "lumi", "pid1", 2, 0),
        "entry-id": with_cell(plain, "entries", "channel_id", 11, 2),
        "entry-q2": with_cell(plain, "entries", "q2_1", 3, 0),
        "entry-x": with_cell(plain, "entries", "x2", 3, 1.0000000000000002),
        "entry-weight": with_cell(plain, "entries", "weight", 3, nan),
        "reference-id": with_cell(reference, "reference", "bin_id", 0, 2),
        "reference-value": with_cell(reference, "reference", "error", 0, -1),
        "data-id": with_cell(measured, "data", "dataset_id", 1, 2),
        "data-value": with_cell(measured, "data", "value", 1, nan),
        "data-error": with_cell(measured, "data_errors", "source", 2, "stat"),
        "data-correlation": with_cell(measured, "data_correlations", "coefficient", 0, 1.5),
    }


def wrong_descriptors() -> dict[str, Grid]:
    single, x = form("single", 1), axis(1e-3, 1, "log_linear")
    beyond = {"count": 1, "renormalisation": single, "factorisation": form("single", 2)}
    return {
        "descriptor-schema": grid([convolution(), convolution(kind="parton shower")]),
        "version": grid(version="2.0.0"),
        "requires": grid(requires=["no_such_feature"]),
        "label-count": grid(labels={"observables": [{"name": "y"}, {"name": "pT"}]}),
        "scale-column": grid(scales=beyond),
        "scale-missing": grid(scales={"count": 1, "factorisation": single}),
        "beams-folded": grid([convolution(), convolution(211)], beams_folded=True),
        "axes": grid(interpolation={"q2": [axis(1, 1000, "log_log")], "x": [x]}),
    }


def wrong_corrections() -> dict[str, Grid]:
    misnamed = corrected()
    misnamed.descriptor["corrections"][1]["name"] = "K factor"
    return {
        "correction-feature": grid(
            version="1.1.0", corrections=[{"name": "k", "by_default": True}]
        ),
        "correction-name": misnamed,
        "correction-id": with_cell(corrected(), "corrections", "correction_id", 0, 4),
        "correction-value": with_cell(corrected(), "corrections", "factor", 0, nan),
    }
