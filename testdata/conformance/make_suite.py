"""Writes the conformance suite into a new folder.

PYTHONPATH=spec/python python3 testdata/conformance/make_suite.py FOLDER
"""

import json
import sys
from pathlib import Path

import invalid_grids
import valid_grids
from expected import prediction
from parts import Files
from pgrid_write import write_files

SCALE_FACTORS: list[list[float]] = [[1, 1, 1], [2, 2, 2], [2, 0.5, 1], [0.5, 1, 3], [1.25, 3, 0.75]]


def store(path: Path, content: Files | bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        write_files(path, content)


def main(folder: Path) -> None:
    folder.mkdir()
    valid, invalid = [], []
    for case in valid_grids.cases():
        name = f"valid/{case.name}{case.suffix}"
        store(folder / name, case.store(case.grid))
        predictions = [{"xi": xi, "values": prediction(case.grid, xi)} for xi in SCALE_FACTORS]
        valid.append({"grid": name, "shows": case.shows, "predictions": predictions})
    for rule, content in sorted(invalid_grids.cases().items()):
        name = f"invalid/{rule}.pgrid.zip"
        store(folder / name, content)
        severity = "warning" if rule in invalid_grids.WARNINGS else "error"
        invalid.append({"grid": name, "rule": rule, "severity": severity})
    lists = [",\n".join(json.dumps(item) for item in items) for items in (valid, invalid)]
    text = '{{"valid": [\n{}\n], "invalid": [\n{}\n]}}\n'.format(*lists)
    (folder / "manifest.json").write_text(text)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
