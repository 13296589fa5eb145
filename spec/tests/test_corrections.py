"""The three implementations apply the corrections that their user chooses."""

import csv

import duckdb
import pytest

from pgrid_convolve import convolve
from pgrid_read import read
from support import BILINEAR, SUITE, assert_close, by_sql, database, gridtool, run_sql, unpacked

GRID = SUITE / "valid/corrections.pgrid.zip"
CENTRAL = (1, 1, 1)


def by_python(names):
    return convolve(read(GRID), [BILINEAR.sets[0]] * 2, BILINEAR.alphas, CENTRAL, names)


def test_a_factor_multiplies_its_bin():
    assert_close(by_python(["k-factor", "hadronisation"]) / by_python([]), [1.5 * 0.9, 1.25])


@pytest.mark.parametrize(
    "names", [[], ["hadronisation"], ["threshold", "other_1.0"], ["k-factor", "other_1.0"]]
)
def test_python_sql_and_gridtool_agree(names, sets, tmp_path):
    connection = database()
    connection.execute("SET VARIABLE corrections = ?::VARCHAR[]", [names])
    assert_close(by_sql(connection, unpacked(GRID, tmp_path), [0, 0], CENTRAL), by_python(names))
    choice = ",".join(["none", *names])
    output = gridtool("convolve", GRID, sets / "Bilinear0", "--corrections", choice, "--format=csv")
    assert_close(
        [float(row["value"]) for row in csv.DictReader(output.stdout.splitlines())],
        by_python(names),
    )


def test_sql_refuses_an_unknown_name_and_a_merge(tmp_path):
    connection, folder = database(), unpacked(GRID, tmp_path)
    with pytest.raises(duckdb.Error, match="corrections"):
        run_sql(connection, "merge", a=folder, b=folder, out=tmp_path)
    connection.execute("SET VARIABLE corrections = ['qed']")
    with pytest.raises(duckdb.Error, match="lacks one of these corrections"):
        by_sql(connection, folder, [0, 0], CENTRAL)
