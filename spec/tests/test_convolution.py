"""The Python and the SQL convolution against gridtool, on grids that gridtool wrote."""

import math
import os
from pathlib import Path

import duckdb
import pytest

from pgrid_convolve import convolve
from pgrid_read import read
from support import (
    BILINEAR,
    TESTDATA,
    XI,
    assert_close,
    by_gridtool,
    by_python,
    by_sql,
    database,
    gridtool,
    ks,
    term_sizes,
)

CORPUS = os.environ.get("PARTONGRID_CORPUS")
CORPUS_GRIDS = sorted(Path(CORPUS).glob("grids/*.pineappl*")) if CORPUS else []
EXAMPLE = TESTDATA / "worked-example.pgrid"


def compare(path, sets):
    grid, connection = read(path), database()
    for xi in [(1, 1, 1), XI]:
        expected, sizes = by_gridtool(path, sets, xi), term_sizes(grid, xi)
        assert any(expected)
        assert_close(by_python(grid, xi=xi), expected, sizes)
        assert_close(by_sql(connection, path, ks(grid.descriptor), xi), expected, sizes)


@pytest.mark.parametrize("path", sorted(TESTDATA.glob("*.pgrid")), ids=lambda path: path.name)
def test_the_toy_grids(path, sets):
    compare(path, sets)


@pytest.mark.parametrize("source", CORPUS_GRIDS or [None], ids=lambda path: path and path.name)
def test_the_corpus(source, sets, tmp_path):
    if source is None:
        stop = pytest.fail if CORPUS or "PARTONGRID_NO_SKIP" in os.environ else pytest.skip
        stop("PARTONGRID_CORPUS does not name a folder with grids/")
    gridtool("import", source, tmp_path / "real.pgrid")
    compare(tmp_path / "real.pgrid", sets)


def test_the_worked_example_of_the_specification():
    def xfx(pid, x, q2):
        return {21: 3, 2: 2, 1: 1}.get(pid, 0.5) * (1 - x)

    values = convolve(read(EXAMPLE), [xfx, xfx], lambda q2: 0.1, (1, 2, 1))
    assert_close(values, [(156.6 - 5.4 * math.log(4)) / 2, 2.5])


def test_sql_takes_the_pdf_from_a_table_and_misses_no_value():
    connection = database()
    connection.execute("""
        CREATE TABLE pdf AS SELECT pid, x, q2, xfx(0, pid, x, q2) AS xf
        FROM unnest([-2, -1, 1, 2, 21]) p(pid), unnest([0.1, 0.2, 0.5]::DOUBLE[]) x(x),
            unnest([100, 400]::DOUBLE[]) q(q2);
        CREATE OR REPLACE MACRO xfx(name, parton, fraction, mu2) AS
            (SELECT xf FROM pdf WHERE pid = parton AND x = fraction AND q2 = mu2);
    """)
    values = by_sql(connection, EXAMPLE, ["table"] * 2, (2, 1, 1))
    assert_close(values, by_python(read(EXAMPLE), BILINEAR, (2, 1, 1)))
    connection.execute("DELETE FROM pdf WHERE pid = 21")
    with pytest.raises(duckdb.Error, match=r"xfx\(table, 21, .*is NULL"):
        by_sql(connection, EXAMPLE, ["table"] * 2, (2, 1, 1))
