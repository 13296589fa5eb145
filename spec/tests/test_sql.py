"""What the SQL scripts make of paths and inputs, and the sealing of an edited grid."""

import shutil
import warnings

import duckdb
import pytest

from pgrid_convolve import convolve
from pgrid_read import read
from pgrid_write import write
from support import (
    SUITE,
    TESTDATA,
    Model,
    assert_close,
    by_sql,
    database,
    findings,
    gridtool,
    run_sql,
    unpacked,
    with_column,
)

EXAMPLE = TESTDATA / "worked-example.pgrid"
CENTRAL = (1, 1, 1)


def worked():
    """With the densities of the specification's example."""
    connection = database(Model("1", "0.1"))
    return connection.execute("""CREATE OR REPLACE MACRO xfx(k, pid, x, q2) AS
        (CASE pid WHEN 21 THEN 3 WHEN 2 THEN 2 WHEN 1 THEN 1 ELSE 0.5 END) * (1 - x)""")


@pytest.mark.parametrize("folder", ["alphas=2", "norm=1", "weight=1", "w[1]", "*"])
def test_the_name_of_a_folder_is_only_a_name(folder, tmp_path):
    shutil.copytree(TESTDATA / "drell-yan.pgrid", tmp_path / "w1/a.pgrid")
    a, out = shutil.copytree(EXAMPLE, tmp_path / folder / "a.pgrid"), tmp_path / folder / "out"
    out.mkdir()
    connection = worked()
    assert_close(by_sql(connection, a, [0, 0], CENTRAL), [78.3, 2.5])
    run_sql(connection, "merge", a=a, b=a, out=out)
    assert findings(out) == set()
    assert_close(by_sql(connection, out, [0, 0], CENTRAL), [156.6, 5])


@pytest.mark.parametrize("names", [["t"], ["t"] * 3, ["t", None], "tt", None])
def test_each_convolution_needs_the_name_of_a_set(names):
    with pytest.raises(duckdb.Error, match="2 names"):
        by_sql(worked(), EXAMPLE, names)


@pytest.mark.parametrize("xi", [(1, 0, 1), (-1, 1, 1), (1, 1, "nan")])
def test_a_scale_factor_is_above_zero(xi):
    with pytest.raises(duckdb.Error, match="above 0"):
        by_sql(worked(), EXAMPLE, [0, 0], xi)


def test_a_zip_is_told_from_a_missing_grid():
    with pytest.raises(duckdb.Error, match="unpack it"):
        by_sql(worked(), SUITE / "valid/folded.pgrid.zip", [0, 0])


@pytest.mark.parametrize(
    ("name", "names", "xi", "rule"),
    [
        ("fixed-scales", [0, 0], (2, 2, 2), "read-fixed"),
        ("fixed-scales", [0, 0], CENTRAL, None),
        ("null-keys", [0, 1], CENTRAL, "read-folded"),
        ("null-keys", [0, 0], (2, 2, 2), None),
    ],
)
def test_a_doubtful_prediction_carries_a_warning(name, names, xi, rule, tmp_path):
    connection = database()
    by_sql(connection, unpacked(SUITE / f"valid/{name}.pgrid.zip", tmp_path), names, xi)
    [(warning,)] = connection.sql("SELECT DISTINCT warning FROM prediction").fetchall()
    assert rule in warning if rule else warning is None


def test_the_points_that_are_listed_are_enough_for_a_table():
    connection = worked()
    by_sql(connection, EXAMPLE, ["a", "b"], CENTRAL)
    assert connection.sql("FROM alphas_points").fetchall() == [(100,)]
    connection.execute("""
        CREATE TABLE nodes AS SELECT *, xfx(name, pid, x, q2) AS xf FROM xfx_points;
        CREATE OR REPLACE MACRO xfx(n, p, z, mu2) AS
            (SELECT xf FROM nodes WHERE name = n AND pid = p AND x = z AND q2 = mu2);
    """)
    assert connection.sql("SELECT count(*) FROM nodes").fetchall() == [(10,)]
    assert_close(by_sql(connection, EXAMPLE, ["a", "b"], CENTRAL), [78.3, 2.5])


def test_an_edited_grid_is_sealed_again(tmp_path):
    path, connection = shutil.copytree(EXAMPLE, tmp_path / "a.pgrid"), worked()
    entries = str(path / "entries.parquet")
    duckdb.read_parquet(entries).select("* REPLACE (2 * weight AS weight)").write_parquet(entries)
    (path / ".DS_Store").write_text("litter")
    changed = "SELECT name FROM seal(?) WHERE stated IS DISTINCT FROM found"
    assert connection.execute(changed, [str(path)]).fetchall() == [("entries.parquet",)]
    run_sql(connection, "seal", grid=path)
    assert connection.execute(changed, [str(path)]).fetchall() == []
    assert findings(path) == set()
    assert_close(by_sql(connection, path, [0, 0], CENTRAL), [156.6, 5])


@pytest.mark.parametrize("name", ["unsealed", "later-version", "records", "type-binary"])
def test_sealing_changes_only_the_seal(name, tmp_path):
    path = unpacked(SUITE / f"valid/{name}.pgrid.zip", tmp_path)
    before = read(path)
    run_sql(database(), "seal", grid=path)
    after = read(path)
    assert findings(path) == set()
    assert "metadata.parquet" in after.descriptor["files"]
    assert after.descriptor | {"files": None} == before.descriptor | {"files": None}
    assert after.tables["metadata"].column_names == before.tables["metadata"].column_names
    assert len(after.tables["metadata"]) == len(before.tables["metadata"])


@pytest.mark.parametrize("rule", ["entry-id", "requires", "scale-missing"])
def test_a_broken_grid_is_not_sealed(rule, tmp_path):
    path = unpacked(SUITE / f"invalid/{rule}.pgrid.zip", tmp_path)
    before = (path / "metadata.parquet").read_bytes()
    with pytest.raises(duckdb.Error, match=rule):
        run_sql(database(), "seal", grid=path)
    assert (path / "metadata.parquet").read_bytes() == before


def test_a_table_may_be_a_link(tmp_path):
    path, connection = shutil.copytree(EXAMPLE, tmp_path / "a.pgrid"), worked()
    stored = (path / "entries.parquet").rename(tmp_path / "stored")
    (path / "entries.parquet").symlink_to(stored)
    (tmp_path / "link.pgrid").symlink_to(path)
    run_sql(connection, "seal", grid=path)
    assert findings(path) == set()
    assert_close(by_sql(connection, tmp_path / "link.pgrid", [0, 0], CENTRAL), [78.3, 2.5])
    doubled = duckdb.read_parquet(str(stored)).select("* REPLACE (2 * weight AS weight)")
    doubled.write_parquet(str(stored))
    with pytest.raises(duckdb.Error, match="entries.parquet has changed"):
        by_sql(connection, path, [0, 0], CENTRAL)


@pytest.mark.parametrize(
    ("alphas", "log_xif", "xi", "is_doubtful"),
    [
        ([0, 1, 1], [0, 0, 1], (2, 2, 2), False),
        ([0, 1, 2], [0, 0, 0], CENTRAL, False),
        ([0, 1, 2], [0, 0, 0], (1, 2, 1), True),
        ([0, 1, 2], [0, 0, 1], (2, 1, 1), True),
        ([0, 1, 2], [0, 0, 1], (1, 2, 2), False),
    ],
)
def test_missing_logarithms_draw_a_warning(alphas, log_xif, xi, is_doubtful, tmp_path):
    grid = with_column(read(EXAMPLE), "orders", "alphas", alphas)
    write(tmp_path / "a.pgrid", with_column(grid, "orders", "log_xif", log_xif))
    connection = worked()
    by_sql(connection, tmp_path / "a.pgrid", [0, 0], xi)
    [(warning,)] = connection.sql("SELECT DISTINCT warning FROM prediction").fetchall()
    assert ("read-logarithms" in (warning or "")) == is_doubtful
    with warnings.catch_warnings(record=True, action="always") as said:
        convolve(read(tmp_path / "a.pgrid"), [lambda *_: 1.0] * 2, lambda _: 0.1, xi)
    assert bool(said) == is_doubtful
    factors = [f"--xi{letter}={factor}" for letter, factor in zip("rfa", xi, strict=True)]
    run = gridtool("convolve", tmp_path / "a.pgrid", TESTDATA / "ToyProton", *factors)
    # gridtool goes further than the rule, and also notices one order without logarithms among others.
    lacks_in_one_order = xi[1] != 1 and alphas[1] != alphas[2]
    assert ("no logarithms" in run.stderr) == (is_doubtful or lacks_in_one_order)


def test_densities_that_are_all_zero_draw_a_warning():
    connection = database(Model("0", "0.1"))
    by_sql(connection, EXAMPLE, [0, 0])
    said = connection.sql("SELECT DISTINCT warning FROM prediction").fetchall()
    assert said == [("every bin is zero",)]
