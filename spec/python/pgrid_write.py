"""Writes a sealed grid. The tables are stored as they are given, and not validated."""

import hashlib
import io
import json
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from pgrid_read import METADATA, Grid, rows_sha256, texts


def write(path: str | Path, grid: Grid, **options: Any) -> None:
    """Writes a ZIP if the name ends in .zip, else a folder. The options are pyarrow's.

    The grid needs a table "metadata" only if it has free text.
    """
    write_files(Path(path), sealed_files(grid, **options))


def sealed_files(grid: Grid, **options: Any) -> dict[str, bytes]:
    tables = {f"{name}.parquet": table for name, table in grid.tables.items()}
    metadata = tables.pop(METADATA, pa.table({"key": ["partongrid"], "value": [""]}))
    files = grid.other_files | {name: encode(table, **options) for name, table in tables.items()}

    seal = {name: {"sha256": hashlib.sha256(files[name]).hexdigest()} for name in sorted(files)}
    descriptor = grid.descriptor | {"files": seal}
    seal[METADATA] = {"rows_sha256": ""}
    seal[METADATA] = {"rows_sha256": rows_sha256(with_descriptor(metadata, descriptor))}
    return files | {METADATA: encode(with_descriptor(metadata, descriptor), **options)}


def with_descriptor(metadata: pa.Table, descriptor: dict[str, Any]) -> pa.Table:
    if "partongrid" not in dict(texts(metadata)):
        row = pa.table({"key": ["partongrid"], "value": [""]})
        metadata = pa.concat_tables([row, metadata], promote_options="permissive")
    text = json.dumps(descriptor, allow_nan=False)
    values = pa.array([text if key == "partongrid" else value for key, value in texts(metadata)])
    column = values.cast(metadata["value"].type)
    return metadata.set_column(metadata.column_names.index("value"), "value", column)


def encode(table: pa.Table, **options: Any) -> bytes:
    options = {"compression": "zstd", "row_group_size": 65536, **options}
    buffer = io.BytesIO()
    pq.write_table(table, buffer, **options)
    return buffer.getvalue()


def write_files(path: Path, files: dict[str, bytes]) -> None:
    """The grid gets its name only when it is whole."""
    if path.exists():
        raise FileExistsError(path)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
        draft = Path(folder, path.name)
        if path.suffix == ".zip":
            with zipfile.ZipFile(draft, "w") as archive:
                for name in sorted(files):
                    archive.writestr(zipfile.ZipInfo(name), files[name])  # with a fixed date
        else:
            for name, content in files.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
        draft.rename(path)
