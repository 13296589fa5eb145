"""Reads a grid, folder or ZIP, into memory. Checks its version and seal, but is no validator."""

import hashlib
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

REQUIRED = ["metadata", "bins", "orders", "lumi", "entries"]
TABLES = [*REQUIRED, "reference", "data", "data_errors", "data_correlations"]
OF_CORRECTIONS = ["corrections", "correction_errors"]
METADATA = "metadata.parquet"


@dataclass
class Grid:
    descriptor: dict[str, Any]
    tables: dict[str, pa.Table]  # by name: "bins", "orders", ...
    other_files: dict[str, bytes] = field(default_factory=dict)


def read(path: str | Path) -> Grid:
    """Raises ValueError, with the rule's id, for an unknown version or feature or a broken seal."""
    files = read_files(Path(path))
    if METADATA not in files:
        raise ValueError(f"{path} has no {METADATA} [file-missing]")
    metadata = parse(files[METADATA])
    descriptor = json.loads(dict(texts(metadata))["partongrid"])
    if descriptor["version"].split(".")[0] != "1":
        raise ValueError(f"cannot read version {descriptor['version']} [version]")
    defined = set() if descriptor["version"].startswith("1.0.") else {"corrections"}
    if unknown := set(descriptor.get("requires", [])) - defined:
        raise ValueError(f"unknown features {sorted(unknown)} [requires]")
    if defined and bool(descriptor.get("corrections")) != bool(descriptor.get("requires")):
        raise ValueError("corrections and their feature must come together [correction-feature]")
    verify(descriptor, metadata, files)
    names = [
        name for name in tables_of(descriptor) if name in REQUIRED or f"{name}.parquet" in files
    ]
    tables = {name: parse(files.pop(f"{name}.parquet")) for name in names}
    return Grid(descriptor, tables, files)


def tables_of(descriptor: dict[str, Any]) -> list[str]:
    return TABLES + OF_CORRECTIONS if "corrections" in descriptor.get("requires", []) else TABLES


def parse(content: bytes) -> pa.Table:
    # Arrow reads from a copy of its own: if one of its threads lets go of Python's bytes
    # while Python ends, the process aborts.
    copy = pa.BufferOutputStream()
    copy.write(content)
    return pq.read_table(pa.BufferReader(copy.getvalue()))


def read_files(path: Path) -> dict[str, bytes]:
    if path.is_dir():
        names = [file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file()]
        return {name: (path / name).read_bytes() for name in names if belongs(name)}
    with zipfile.ZipFile(path) as archive:
        stored = {own.replace("\\", "/").removeprefix("./"): own for own in archive.namelist()}
        names = [name for name in stored if name and belongs(name) and not name.endswith("/")]
        folder = "" if METADATA in names else min(names, default="").split("/")[0] + "/"
        return {name.removeprefix(folder): archive.read(stored[name]) for name in names}


def belongs(name: str) -> bool:
    litter = ("__MACOSX", "Thumbs.db", "desktop.ini")
    return not any(part.startswith(".") or part in litter for part in name.split("/"))


def verify(descriptor: dict[str, Any], metadata: pa.Table, files: dict[str, bytes]) -> None:
    for key, value in descriptor.items():
        if key != "files" and isinstance(value, dict) and METADATA in value:
            raise ValueError(f"the seal stands under the key {key} [seal-key]")
    if (seal := descriptor.get("files")) is None:
        return
    tables = {f"{name}.parquet" for name in tables_of(descriptor)[1:]}
    if unsealed := tables & files.keys() - seal.keys():
        raise ValueError(f"the seal leaves out {sorted(unsealed)} [seal-table]")
    for name, stated in seal.items():
        if name not in files:
            raise ValueError(f"{name} is missing [file-missing]")
        if name == METADATA:
            whole = rows_sha256(metadata, stated["rows_sha256"]) == stated["rows_sha256"]
        else:
            whole = hashlib.sha256(files[name]).hexdigest() == stated["sha256"]
        if whole and name.endswith(".parquet") and stated.get("rows") is not None:
            whole = pq.read_metadata(pa.BufferReader(files[name])).num_rows == stated["rows"]
        if not whole:
            raise ValueError(f"{name} has changed since it was sealed [checksum]")


def rows_sha256(metadata: pa.Table, digits: str = "") -> str:
    """The hash of the metadata's rows, without those digits in the descriptor."""
    digest = hashlib.sha256()
    for key, value in sorted(texts(metadata)):  # code points sort as their UTF-8 does
        for text in (key, value.replace(digits, "") if key == "partongrid" else value):
            digest.update(len(text.encode()).to_bytes(8, "little") + text.encode())
    return digest.hexdigest()


def texts(metadata: pa.Table) -> list[tuple[str, str]]:
    keys, values = (metadata[name].cast(pa.string()).to_pylist() for name in ("key", "value"))
    return [(str(key), str(value)) for key, value in zip(keys, values, strict=True)]
