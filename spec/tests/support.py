"""Runs the three implementations, and compares their numbers."""

import csv
import json
import math
import os
import subprocess
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from pgrid_convolve import convolve, ids, numbers
from pgrid_read import read

ROOT = Path(__file__).resolve().parents[2]
TESTDATA = ROOT / "testdata"
SUITE = TESTDATA / "conformance"
MANIFEST = json.loads((SUITE / "manifest.json").read_text())
SPEC = (ROOT / "spec/README.md").read_text(encoding="utf-8")
TOLERANCE = 1e-12
XI = (2, 0.5, 1.5)
differences = []  # (how large, in what), for the summary


class Model:
    """x·f and αs, from expressions that are both Python and SQL. k tells the sets apart."""

    def __init__(self, xfx, alphas):
        self.sql = f"CREATE MACRO xfx(k, pid, x, q2) AS {xfx}; CREATE MACRO alphas(q2) AS {alphas}"
        names = {"sin": math.sin, "ln": math.log}
        self.sets = [eval(f"lambda pid, x, q2: {xfx}", names | {"k": k}) for k in range(4)]
        self.alphas = eval(f"lambda q2: {alphas}", names)


ANALYTIC = Model(
    "(3 + sin(pid) + k) * pow(x, -0.1) * pow(1.5 - x, 3) * (1 + 0.1 * ln(1 + q2))",
    "1 / (3 + 0.6 * ln(1 + q2))",
)
# Linear in ln x and in ln Q², so that an LHAPDF set interpolates it exactly. It is positive, and
# the shapes differ between partons.
BILINEAR = Model(
    "(3 + sin(pid) + k - (2 + sin(pid * pid + k)) * ln(x)) * (20 + sin(3 * pid + 1) + ln(q2))",
    "0.3 - 0.005 * ln(q2)",
)


def ks(descriptor):
    return [c["polarised"] + 2 * (c["kind"] == "fragmentation") for c in descriptor["convolutions"]]


def gridtool(*arguments, check=True):
    command = [os.environ["GRIDTOOL"], *map(str, arguments)]
    result = subprocess.run(command, check=False, capture_output=True, text=True)
    assert not check or result.returncode == 0, result.stderr + result.stdout
    return result


def findings(path):
    """The set of (rule, severity) that gridtool finds, of the specification's rules."""
    [report] = json.loads(gridtool("validate", path, "--format", "json", check=False).stdout)
    found = {(f["rule"], f["severity"]) for f in report["findings"]}
    assert report["valid"] == all(severity != "error" for _, severity in found)
    return {(rule, level) for rule, level in found if level == "error" or f"**[{rule}]**" in SPEC}


def by_gridtool(path, sets, xi=XI):
    """With the sets of BILINEAR in that folder."""
    names = ",".join(str(sets / f"Bilinear{k}") for k in ks(read(path).descriptor))
    factors = [f"--xi{letter}={factor}" for letter, factor in zip("rfa", xi, strict=True)]
    output = gridtool("convolve", path, names, *factors, "--out-of-range=error", "--format=csv")
    return [float(row["value"]) for row in csv.DictReader(output.stdout.splitlines())]


def by_python(grid, model=BILINEAR, xi=XI):
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*read-(fixed|logarithms)")
        return convolve(grid, [model.sets[k] for k in ks(grid.descriptor)], model.alphas, xi)


def database(model=BILINEAR):
    config = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    connection = duckdb.connect(config=config)
    connection.execute(model.sql)
    return run_sql(connection, "read")


def run_sql(connection, script, **variables):
    for name, value in variables.items():
        value = str(value) if isinstance(value, Path) else value
        connection.execute(f"SET VARIABLE {name} = ?", [value])
    return connection.execute((ROOT / f"spec/sql/{script}.sql").read_text(encoding="utf-8"))


def by_sql(connection, folder, sets, xi=XI):
    run_sql(connection, "convolve", grid=folder, sets=sets, xi=[float(factor) for factor in xi])
    return [value for (value,) in connection.sql("SELECT value FROM prediction").fetchall()]


def unpacked(path, folder):
    """The grid as a folder."""
    if path.is_dir():
        return path
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            member.filename = member.filename.replace("\\", "/")
            archive.extract(member, folder / path.stem)
    return next((folder / path.stem).rglob("metadata.parquet")).parent


def with_column(grid, table, name, values):
    rows = grid.tables[table]
    rows = rows.set_column(rows.column_names.index(name), name, pa.array(values))
    return replace(grid, tables=grid.tables | {table: rows})


def term_sizes(grid, xi=XI):
    """For each bin, the sum of the sizes of its terms under BILINEAR."""
    entries, orders = grid.tables["entries"], grid.tables["orders"].sort_by("order_id")
    weight = abs(numbers(entries, "weight"))
    for name, factor in zip(("log_xir", "log_xif", "log_xia"), xi, strict=True):
        weight *= (np.sign(factor - 1.0) ** ids(orders, name))[ids(entries, "order_id")]
    grid = with_column(grid, "entries", "weight", weight)
    grid = with_column(grid, "lumi", "factor", abs(numbers(grid.tables["lumi"], "factor")))
    return abs(by_python(grid, xi=xi))


def assert_close(values, expected, sizes=None):
    """To TOLERANCE of the expected values or, if they are given, of the sizes."""
    values, expected = np.array(values), np.array(expected)
    assert values.shape == expected.shape
    sizes = abs(expected) if sizes is None else np.array(sizes)
    errors = abs(values - expected)
    assert (errors <= TOLERANCE * sizes).all(), f"{values} is not {expected}"
    worst = (errors[sizes > 0] / sizes[sizes > 0]).max(initial=0)
    differences.append((worst, os.environ["PYTEST_CURRENT_TEST"].removesuffix(" (call)")))
