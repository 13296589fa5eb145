"""What section 6 of the specification tells a reader to refuse."""

import shutil
import zipfile

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pgrid_convolve import convolve
from pgrid_read import read, rows_sha256
from pgrid_write import with_descriptor
from support import BILINEAR, SUITE, TESTDATA, assert_close, by_sql, database, unpacked


def predict(path, ks):
    return convolve(read(path), [BILINEAR.sets[k] for k in ks], BILINEAR.alphas)


@pytest.mark.parametrize(
    "rule", ["version", "requires", "checksum", "file-missing", "seal-table", "seal-key"]
)
def test_python_refuses(rule):
    with pytest.raises(ValueError, match=rf"\[{rule}\]"):
        read(SUITE / f"invalid/{rule}.pgrid.zip")


def test_python_refuses_a_wrong_crc():
    with pytest.raises(zipfile.BadZipFile, match="CRC"):
        read(SUITE / "invalid/container.pgrid.zip")


IDS = ["bin-id", "order-id", "channel-id", "entry-id"]
VALUES = ["bin-norm", "order-power", "term-factor", "entry-weight", "entry-x", "entry-q2"]


@pytest.mark.parametrize("rule", IDS)
def test_python_refuses_ids_that_would_lose_rows(rule):
    with pytest.raises(ValueError, match=rf"\[{rule}\]"):
        predict(SUITE / f"invalid/{rule}.pgrid.zip", [0, 0])


@pytest.mark.parametrize(
    "rule",
    [
        "version",
        "requires",
        "checksum",
        "seal-table",
        "seal-key",
        "descriptor-missing",
        *IDS,
        *VALUES,
    ],
)
def test_sql_refuses(rule, tmp_path):
    folder = unpacked(SUITE / f"invalid/{rule}.pgrid.zip", tmp_path)
    with pytest.raises(duckdb.Error, match=rf"\[{rule}\]"):
        by_sql(database(), folder, [0, 0])


@pytest.mark.parametrize("rule", ["bin-overlap", "order-repeated", "file-unlisted"])
def test_a_warning_is_no_reason_to_refuse(rule, tmp_path):
    path = SUITE / f"invalid/{rule}.pgrid.zip"
    values = by_sql(database(), unpacked(path, tmp_path), [0, 0], (1, 1, 1))
    assert_close(values, predict(path, [0, 0]))


def test_a_changed_descriptor_is_refused(tmp_path):
    path = shutil.copytree(TESTDATA / "worked-example.pgrid", tmp_path / "changed.pgrid")
    grid = read(path)
    grid.descriptor["convolutions"][1]["particle"] = -2212
    metadata = with_descriptor(grid.tables["metadata"], grid.descriptor)
    pq.write_table(metadata, path / "metadata.parquet")
    with pytest.raises(ValueError, match=r"metadata.parquet .*\[checksum\]"):
        read(path)
    with pytest.raises(duckdb.Error, match=r"metadata.parquet .*\[checksum\]"):
        by_sql(database(), path, [0, 0])


def test_sql_refuses_a_listed_file_whose_hash_is_gone(tmp_path):
    path = shutil.copytree(TESTDATA / "worked-example.pgrid", tmp_path / "changed.pgrid")
    grid = read(path)
    grid.descriptor["files"]["metadata.parquet"] = {"rows": 1}
    metadata = with_descriptor(grid.tables["metadata"], grid.descriptor)
    pq.write_table(metadata, path / "metadata.parquet")
    with pytest.raises(duckdb.Error, match=r"metadata.parquet .*\[checksum\]"):
        by_sql(database(), path, [0, 0])


def test_python_refuses_a_wrong_number_of_rows(tmp_path):
    path = shutil.copytree(TESTDATA / "worked-example.pgrid", tmp_path / "changed.pgrid")
    descriptor, empty = read(path).descriptor, pa.table({"key": ["partongrid"], "value": [""]})
    seal = descriptor["files"]
    seal["bins.parquet"]["rows"] += 1
    seal["metadata.parquet"] = {"rows_sha256": ""}
    seal["metadata.parquet"] = {"rows_sha256": rows_sha256(with_descriptor(empty, descriptor))}
    pq.write_table(with_descriptor(empty, descriptor), path / "metadata.parquet")
    with pytest.raises(ValueError, match=r"bins.parquet .*\[checksum\]"):
        read(path)


@pytest.mark.parametrize(
    ("name", "ks"), [("folded", [0, 1]), ("folded-after-fragmentation", [0, 0, 1])]
)
def test_two_sets_for_folded_beams_are_refused(name, ks, tmp_path):
    path = SUITE / f"valid/{name}.pgrid.zip"
    with pytest.raises(ValueError, match="read-folded"):
        predict(path, ks)
    with pytest.raises(duckdb.Error, match="read-folded"):
        by_sql(database(), unpacked(path, tmp_path), ks)


@pytest.mark.filterwarnings("error")
def test_two_sets_serve_beams_that_are_not_folded():
    path = SUITE / "valid/folder.pgrid"
    assert_close(by_sql(database(), path, [0, 1], (1, 1, 1)), predict(path, [0, 1]))


def test_python_warns_of_two_sets_if_the_beams_may_be_folded():
    with pytest.warns(UserWarning, match="read-folded"):
        predict(SUITE / "valid/null-keys.pgrid.zip", [0, 1])


@pytest.mark.parametrize("start", ["", "./", "~/", "././"])
def test_sql_verifies_a_grid_however_its_path_is_written(start, monkeypatch):
    monkeypatch.chdir(SUITE)
    monkeypatch.setenv("HOME", str(SUITE))
    values = by_sql(database(), f"{start}valid/folder.pgrid/", [0, 1], (1, 1, 1))
    assert_close(values, predict(SUITE / "valid/folder.pgrid", [0, 1]))
    with pytest.raises(duckdb.Error, match="three factors"):
        by_sql(database(), f"{start}valid/folder.pgrid", [0, 1], (1, 2))


def test_python_warns_if_a_fixed_scale_is_varied():
    grid, sets = read(SUITE / "valid/fixed-scales.pgrid.zip"), BILINEAR.sets[:1] * 2
    grid.descriptor["scales"]["fixed"] = ["factorisation"]
    with pytest.warns(UserWarning, match="read-fixed"):
        convolve(grid, sets, BILINEAR.alphas, (1, 2, 1))
