"""The Python writer, checked by gridtool."""

import pyarrow as pa
import pytest

from pgrid_read import Grid, read
from pgrid_write import write
from support import BILINEAR, TESTDATA, assert_close, by_gridtool, findings, gridtool

NAMES = ["new.pgrid", "new.pgrid.zip"]


def one_entry():
    single = {"form": "single", "columns": [1]}
    descriptor = {
        "version": "1.0.0",
        "convolutions": [{"particle": -2212, "kind": "pdf", "polarised": False}],
        "scales": {"count": 1, "renormalisation": single, "factorisation": single},
    }
    rows = {
        "bins": ("bin_id low1 high1 norm", [0, 0.0, 4.0, 4.0]),
        "orders": ("order_id alphas alpha log_xir log_xif log_xia", [0, 2, 0, 0, 0, 0]),
        "lumi": ("channel_id factor pid1", [0, 3.0, 2]),
        "entries": ("bin_id order_id channel_id q2_1 x1 weight", [0, 0, 0, 50.0, 0.3, 7.0]),
    }
    tables = {
        name: pa.table([[value] for value in row], columns.split())
        for name, (columns, row) in rows.items()
    }
    return Grid(descriptor, tables)


@pytest.mark.parametrize("name", NAMES)
def test_a_new_grid_is_valid_and_gives_the_right_number(name, sets, tmp_path):
    grid = one_entry()
    grid.tables["metadata"] = pa.table({"key": ["description"], "value": ["σ"]})
    grid.other_files["cards/run.txt"] = b"events = 1\n"
    write(tmp_path / name, grid)
    assert findings(tmp_path / name) == set()
    assert gridtool("info", tmp_path / name, "--get", "description").stdout.strip() == "σ"
    expected = 7 * BILINEAR.alphas(200) ** 2 * 3 * BILINEAR.sets[0](-2, 0.3, 12.5) / 0.3 / 4
    assert_close(by_gridtool(tmp_path / name, sets, (2, 0.5, 1)), [expected])


@pytest.mark.parametrize("name", NAMES)
def test_a_rewritten_grid_gives_the_same_numbers(name, sets, tmp_path):
    source = TESTDATA / "toy-nlo.pgrid"
    write(tmp_path / name, read(source))
    assert findings(tmp_path / name) == set()
    assert_close(by_gridtool(tmp_path / name, sets), by_gridtool(source, sets))


def test_gridtool_notices_a_change_under_the_seal(tmp_path):
    write(tmp_path / "a.pgrid", one_entry())
    write(tmp_path / "b.pgrid", one_entry(), compression="gzip")
    (tmp_path / "b.pgrid/lumi.parquet").replace(tmp_path / "a.pgrid/lumi.parquet")
    assert findings(tmp_path / "a.pgrid") == {("checksum", "error")}


@pytest.mark.parametrize("name", NAMES)
def test_nothing_is_overwritten_or_left_behind(name, tmp_path):
    write(tmp_path / name, one_entry())
    with pytest.raises(FileExistsError):
        write(tmp_path / name, one_entry())
    assert [path.name for path in tmp_path.iterdir()] == [name]
