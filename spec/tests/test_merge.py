"""The SQL merge against gridtool's."""

from dataclasses import replace

import duckdb
import numpy as np
import pytest

from pgrid_convolve import ids, numbers
from pgrid_read import read
from pgrid_write import write
from support import (
    SUITE,
    TESTDATA,
    assert_close,
    by_gridtool,
    database,
    findings,
    gridtool,
    run_sql,
    term_sizes,
    with_column,
)


def suite(name):
    return read(SUITE / f"valid/{name}.pgrid.zip")


def renumbered(grid, tables=("bins", "orders", "lumi")):
    """Three times the grid, with its ids, rows and columns in reverse."""
    for table in tables:
        name = {"bins": "bin_id", "orders": "order_id", "lumi": "channel_id"}[table]
        last = ids(grid.tables[table], name).max()
        for user in (table, "entries"):
            grid = with_column(grid, user, name, last - ids(grid.tables[user], name))
    grid = with_column(grid, "entries", "weight", 3 * numbers(grid.tables["entries"], "weight"))
    kept = {name: grid.tables[name] for name in ("bins", "orders", "lumi", "entries")}
    return replace(grid, tables={n: t[::-1].select(t.column_names[::-1]) for n, t in kept.items()})


def partly_different(grid):
    """One bin, one order and one channel mean something else."""
    grid = with_column(grid, "bins", "low1", [-2.0, 2.0])
    grid = with_column(grid, "bins", "high1", [0.0, 2.5])
    grid = with_column(grid, "orders", "alphas", [0, 2, 1])
    return with_column(grid, "lumi", "factor", [1, 0.5, 1.5])


def with_keys(grid, **keys):
    return replace(grid, descriptor=grid.descriptor | keys)


PLAIN, TOY = suite("unsealed"), read(TESTDATA / "toy-nlo.pgrid")
POINTS, BOXES = suite("bins-points"), suite("bins-three-observables")
THREE = suite("three-convolutions")
PAIRS = {
    "other ids": (TOY, renumbered(TOY)),
    "partly different": (PLAIN, renumbered(partly_different(PLAIN))),
    "repeated points": (POINTS, renumbered(POINTS, ["orders", "lumi"])),
    "three observables": (BOXES, renumbered(BOXES)),
    "three convolutions": (THREE, renumbered(THREE)),
    "repeated terms": (suite("terms"), renumbered(suite("terms"))),
    "other types": (suite("type-integers"), suite("type-float")),
    "one is empty": (suite("empty-tables"), suite("type-binary")),
    "one is folded": (suite("null-keys"), suite("folded")),
    "one may be folded": (PLAIN, suite("null-keys")),
    "a later version": (suite("later-version"), PLAIN),
}


def merge(a, b, folder):
    paths = {name: folder / f"{name}.pgrid" for name in ("a", "b", "out")}
    write(paths["a"], a)
    write(paths["b"], b)
    paths["out"].mkdir(exist_ok=True)
    run_sql(database(), "merge", **paths)
    return paths["out"]


def edges(grid):
    bins = grid.tables["bins"].sort_by("bin_id")
    names = sorted(name for name in bins.column_names if name.startswith(("low", "high", "norm")))
    return [tuple(row.values()) for row in bins.select(names).to_pylist()]


def counts(grid):
    channels = set(ids(grid.tables["lumi"], "channel_id"))
    return len(grid.tables["orders"]), len(channels), len(grid.tables["entries"])


@pytest.mark.parametrize("pair", PAIRS)
def test_the_sum_is_gridtools(pair, sets, tmp_path):
    ours, theirs = merge(*PAIRS[pair], tmp_path), tmp_path / "theirs.pgrid"
    gridtool("merge", tmp_path / "a.pgrid", tmp_path / "b.pgrid", "-o", theirs)
    assert findings(ours) == set()
    a, b = read(ours), read(theirs)
    assert "metadata.parquet" in a.descriptor["files"]
    assert a.descriptor.get("beams_folded") == b.descriptor["beams_folded"]
    assert sorted(edges(a)) == sorted(edges(b))
    assert counts(a) == counts(b)
    assert set(a.tables["metadata"]["key"].to_pylist()) == set(
        b.tables["metadata"]["key"].to_pylist()
    )
    i, j = (sorted(range(len(e)), key=e.__getitem__) for e in (edges(a), edges(b)))
    values, expected = (np.array(by_gridtool(path, sets)) for path in (ours, theirs))
    assert_close(values[i], expected[j], term_sizes(b)[j])


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        (PLAIN, suite("antiparticle"), "convolutions differ"),
        (suite("scale-max"), suite("scale-min"), "scales differ"),
        (PLAIN, suite("no-renormalisation-scale"), "scales differ"),
        (PLAIN, BOXES, "observables differ"),
        (PLAIN, with_column(PLAIN, "bins", "norm", [2.0, 1.0]), "two norms"),
        (suite("records"), with_keys(PLAIN, labels={"value": {"unit": "fb"}}), "units differ"),
    ],
)
def test_grids_that_do_not_add_up_are_refused(a, b, message, tmp_path):
    with pytest.raises(duckdb.Error, match=message):
        merge(a, b, tmp_path)
    assert not any((tmp_path / "out.pgrid").iterdir())


def test_no_grid_is_overwritten(tmp_path):
    write(tmp_path / "out.pgrid", POINTS)
    with pytest.raises(duckdb.Error, match="not empty"):
        merge(PLAIN, PLAIN, tmp_path)
    assert edges(read(tmp_path / "out.pgrid")) == edges(POINTS)


def test_labels_are_kept_from_the_grid_that_has_them(tmp_path):
    labels = {"observables": [{"name": "M", "unit": "GeV"}], "value": {"unit": "pb"}}
    bare = with_keys(PLAIN, labels={"observables": [], "value": {"name": "sigma"}})
    path = merge(bare, with_keys(PLAIN, labels=labels), tmp_path)
    assert findings(path) == set()
    assert read(path).descriptor["labels"]["value"] == {"name": "sigma", "unit": "pb"}
    assert read(path).descriptor["labels"]["observables"][0]["unit"] == "GeV"


def test_entries_without_a_bin_are_refused_and_not_dropped(tmp_path):
    with pytest.raises(duckdb.Error, match=r"b.pgrid .*entry-id"):
        merge(
            PLAIN,
            with_column(PLAIN, "entries", "bin_id", ids(PLAIN.tables["entries"], "bin_id") * 2),
            tmp_path,
        )
    assert not any((tmp_path / "out.pgrid").iterdir())


@pytest.mark.parametrize(
    ("a", "b", "both"),
    [
        ([], None, None),
        (None, ["factorisation"], ["factorisation"]),
        (
            ["renormalisation", "factorisation"],
            ["factorisation"],
            ["factorisation", "renormalisation"],
        ),
    ],
)
def test_a_scale_is_fixed_if_it_is_in_either_grid(a, b, both, tmp_path):
    def fixing(names):
        fixed = {} if names is None else {"fixed": names}
        return with_keys(PLAIN, scales=PLAIN.descriptor["scales"] | fixed)

    merge(fixing(a), fixing(b), tmp_path)
    assert read(tmp_path / "out.pgrid").descriptor["scales"].get("fixed") == both
