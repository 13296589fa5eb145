"""Grids in the hands of pyarrow, pandas, Polars and DuckDB, each with its default settings."""

import json
import shutil

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pgrid_read import parse, read
from support import (
    SUITE,
    TESTDATA,
    assert_close,
    by_gridtool,
    by_python,
    by_sql,
    database,
    findings,
    gridtool,
    term_sizes,
)

TOY = TESTDATA / "toy-nlo.pgrid"


def duckdb_write(columns, path):
    lists = ", ".join(f'unnest(?) AS "{name}"' for name in columns)
    duckdb.sql(f"SELECT {lists}", params=list(columns.values())).write_parquet(str(path))


# From lists of Python values, so that each tool chooses the types.
WRITE = {
    "pyarrow": lambda columns, path: pq.write_table(pa.table(columns), path),
    "pandas": lambda columns, path: pd.DataFrame(columns).to_parquet(path),
    "polars": lambda columns, path: pl.DataFrame(columns).write_parquet(path),
    "duckdb": duckdb_write,
}


def permutation(length):
    return np.random.default_rng(1).permutation(length)


def pyarrow_shuffle(source, path):
    table = pq.read_table(source)
    pq.write_table(table.take(permutation(len(table))), path)


SHUFFLE = {
    "pyarrow": pyarrow_shuffle,
    "pandas": lambda a, b: pd.read_parquet(a).sample(frac=1, random_state=1).to_parquet(b),
    "polars": lambda a, b: (
        pl.read_parquet(a).sample(fraction=1, shuffle=True, seed=1).write_parquet(b)
    ),
    "duckdb": lambda a, b: (
        duckdb.read_parquet(str(a)).order("hash(*COLUMNS(*))").write_parquet(str(b))
    ),
}


def assert_like_toy(path, sets):
    assert findings(path) == set()
    expected, sizes = by_gridtool(TOY, sets), term_sizes(read(TOY))
    assert_close(by_gridtool(path, sets), expected, sizes)
    assert_close(by_python(read(path)), expected, sizes)
    assert_close(by_sql(database(), path, [0, 0]), expected, sizes)


@pytest.mark.parametrize("tool", WRITE)
def test_a_grid_written_by(tool, sets, tmp_path):
    grid = read(TOY)
    del grid.descriptor["files"]
    for name, table in grid.tables.items():
        columns = table.take(permutation(len(table))).to_pydict()
        if name == "metadata":
            columns = {"key": ["partongrid"], "value": [json.dumps(grid.descriptor)]}
        WRITE[tool](columns, tmp_path / f"{name}.parquet")
    assert_like_toy(tmp_path, sets)


@pytest.mark.parametrize("tool", SHUFFLE)
def test_a_grid_rewritten_by(tool, sets, tmp_path):
    path = tmp_path / "shuffled.pgrid"
    path.mkdir()
    for source in TOY.iterdir():
        SHUFFLE[tool](source, path / source.name)
    weights = (pq.read_table(grid / "entries.parquet")["weight"] for grid in (TOY, path))
    assert next(weights) != next(weights)
    gridtool("seal", path)
    assert_like_toy(path, sets)


@pytest.mark.parametrize("tool", SHUFFLE)
def test_the_seal_outlasts_a_rewriting_of_the_metadata_by(tool, tmp_path):
    path = shutil.copytree(TOY, tmp_path / "toy.pgrid")
    SHUFFLE[tool](TOY / "metadata.parquet", path / "metadata.parquet")
    assert findings(path) == set()


@pytest.mark.parametrize(
    "source",
    [*sorted(TESTDATA.glob("*.pgrid")), SUITE / "valid/later-version.pgrid.zip"],
    ids=lambda path: path.name,
)
def test_polars_reads_what_gridtool_writes(source, tmp_path):
    gridtool("copy", source, tmp_path / "copy.pgrid")
    for name, table in read(tmp_path / "copy.pgrid").tables.items():
        frame = pl.read_parquet(tmp_path / f"copy.pgrid/{name}.parquet")
        assert frame.to_dict(as_series=False) == table.to_pydict()


def test_one_command_mends_the_seal_after_an_edit(sets, tmp_path):
    path = shutil.copytree(TOY, tmp_path / "edited.pgrid")
    entries = pl.read_parquet(TOY / "entries.parquet")
    factor = pl.when(pl.col("bin_id") == 1).then(4).otherwise(1)
    entries.with_columns(pl.col("weight") * factor).write_parquet(path / "entries.parquet")

    assert findings(path) == {("checksum", "error")}
    refusal = gridtool("convolve", path, sets / "Bilinear0", check=False)
    assert refusal.returncode == 1 and refusal.stdout == ""
    assert "gridtool seal" in refusal.stderr
    assert "gridtool seal" in gridtool("validate", path, check=False).stdout

    gridtool("seal", path)
    assert findings(path) == set()
    assert "entries.parquet" in read(path).descriptor["files"]
    expected = by_gridtool(TOY, sets)
    expected[1] *= 4
    assert_close(by_gridtool(path, sets), expected)


def test_arrows_threads_never_hold_memory_that_python_owns(monkeypatch):
    """They would abort a short script now and then, as it ends."""
    content = (TOY / "entries.parquet").read_bytes()
    monkeypatch.setattr(pq, "read_table", lambda source: source.read_buffer())
    given = parse(content)
    assert given.to_pybytes() == content
    assert given.address != pa.py_buffer(content).address
