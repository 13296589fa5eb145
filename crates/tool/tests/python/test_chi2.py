"""Attaches each HEPData table of the corpus, and works out χ² again from the YAML with NumPy."""

import io
import os
import subprocess
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import yaml

CORPUS = Path(os.environ["PARTONGRID_CORPUS"])
LUXQED = "LUXqed17_plus_PDF4LHC15_nnlo_30"


def gridtool(*arguments):
    command = [os.environ["GRIDTOOL"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def table(*arguments):
    run = gridtool(*arguments, "--format", "csv")
    assert run.returncode == 0, run.stderr
    return pd.read_csv(io.StringIO(run.stdout), float_precision="round_trip")


def load(name):
    return yaml.safe_load((CORPUS / "hepdata" / name).read_text())


def widths(document):
    edges = [variable["values"] for variable in document["independent_variables"]]
    return np.prod([[cell["high"] - cell["low"] for cell in cells] for cells in edges], axis=0)


def measured(document, column=0):
    """The values, and the symmetrised size of each error."""
    cells = document["dependent_variables"][column]["values"]
    cells = [cell for cell in cells if cell["value"] != "-"]
    errors = {}
    for cell in cells:
        for error in cell["errors"]:
            size = error.get("symerror")
            if size is None:
                size = (error["asymerror"]["plus"] - error["asymerror"]["minus"]) / 2
            elif str(size).endswith("%"):
                size = float(size[:-1]) / 100 * cell["value"]
            errors.setdefault(error["label"], []).append(size)
    return np.array([cell["value"] for cell in cells]), {k: np.array(v) for k, v in errors.items()}


def chi2(residuals, covariance):
    errors = np.sqrt(np.diag(covariance))
    pulls = residuals / errors
    return pulls @ np.linalg.solve(covariance / np.outer(errors, errors), pulls)


BOTH = "sys,beam,sys,lumi"
CASES = [
    ("ATLAS_DY_7TEV_49FB_HIMASS", "1234228-v1-Table_1", 1, ["--column", "DRESSED"], "sys"),
    ("ATLAS_WP_7TEV", "1502620-v1-Table_9", 0, [], "cor,lumi"),
    ("ATLAS_DY_7TEV_CF", "1502620-v1-Table_14", 0, ["--values", "as-predicted"], "cor,lumi"),
    (
        "LHCB_WP_7TEV_opt",
        "1373300-v1-Table_4",
        0,
        ["--column=1", "--values=integrated"],
        "sys,lumi",
    ),
    ("LHCB_DY_7TEV", "1373300-v1-Table_1", 0, ["--column=1", "--values=integrated"], "sys,*"),
    ("LHCB_DY_7TEV", "1373300-v1-Table_1", 0, ["--column=1", "--values=integrated"], BOTH),
    ("D0_ZRAP", "744624-v1-Table_1", 0, ["--normalised-to", "0.5"], "sys"),
]
CORRELATED = {"cor,lumi": ["cor", "lumi"], "sys,*": ["sys,beam", "sys,lumi"]}
CORRELATED[BOTH] = CORRELATED["sys,*"]


@pytest.mark.parametrize(("grid", "name", "column", "options", "correlated"), CASES)
def test_chi2_of_a_table(tmp_path, grid, name, column, options, correlated):
    name, out = f"HEPData-ins{name}.yaml", tmp_path / "a.pgrid"
    grid, document = CORPUS / "grids" / f"{grid}.pineappl.lz4", load(name)
    attach = ["attach", grid, CORPUS / "hepdata" / name, "-o", out]
    if options:
        # Nothing is guessed: each option is asked for.
        refusal = gridtool(*attach, *options[:-1] if "=" in options[0] else [])
        assert refusal.returncode == 1
        assert options[-1 if "=" in options[0] else 0].split("=")[0] in refusal.stderr
    table(*attach, *options)

    data, errors = measured(document, column)
    count, width = len(data), widths(document)[: len(data)]

    def as_in_table(values):
        """From values by bin and then by member or scale choice."""
        values = values.to_numpy().reshape(bins, -1)[:count]
        if "--normalised-to" in options:
            return 0.5 * values / (width @ values)
        return values * width[:, None] if "--values=integrated" in options else values

    bins = len(table("info", grid, "--bins"))
    members = as_in_table(table("uncert", grid, LUXQED, "--members").value)
    scales = as_in_table(table("convolve", grid, LUXQED, "--scales=7", "--each-scale").value)
    together = CORRELATED.get(correlated, [correlated])
    covariance = sum(np.outer(v, v) if k in together else np.diag(v**2) for k, v in errors.items())
    residuals = members[:, 0] - data

    found = table("compare", out, LUXQED, "--correlated", correlated)
    assert list(found.points) == [count] * count
    np.testing.assert_allclose(found.chi2, chi2(residuals, covariance), rtol=1e-10)
    np.testing.assert_allclose(found.pull, residuals / np.sqrt(np.diag(covariance)), rtol=1e-10)
    # NLO theory misses these data by up to 13 %, and a wrong conversion by a factor of 2 or more.
    assert round(np.log2(np.median(found.value / found.data))) == 0

    # The set is a symmetric Hessian one, whose level is stated as 68 %.
    of_pdf, of_scales = members[:, 1:] - members[:, :1], scales[:, 1:] - scales[:, :1]
    of_pdf /= NormalDist().inv_cdf(0.84)
    covariance = covariance + of_pdf @ of_pdf.T + of_scales @ of_scales.T / 3
    found = table("compare", out, LUXQED, "--correlated", correlated, "--pdf-errors", "--scales=7")
    np.testing.assert_allclose(found.chi2, chi2(residuals, covariance), rtol=1e-10)


def test_a_record_with_a_matrix_and_a_breakdown(tmp_path):
    stem = "CMS_TTBAR_8TEV_2L/CMS_8TeV_ttbar_DoubleDiff_yt_ptt"
    document, matrix, parts = (load(f"{stem}{end}.yaml") for end in ["", "_statcorr", "_syst"])
    # The corpus has no grid for it, so other weights stand in its bins.
    grid, out = tmp_path / "tt.pgrid", tmp_path / "out.pgrid"
    edges = "0,0.35,0.85,1.45,2.5;0,80,150,250,600"
    source = CORPUS / "grids/D0_ZRAP.pineappl.lz4"
    assert (
        gridtool("edit", source, grid, "--select-bins=0-15", "--set-edges", edges).returncode == 0
    )

    record = CORPUS / "hepdata/CMS_TTBAR_8TEV_2L"
    assert "--table" in gridtool("attach", grid, record, "-o", out).stderr
    attach = ["attach", grid, record, "--table", "Table 5", "-o", out]
    assert "--errors" in gridtool(*attach).stderr
    stem = CORPUS / "hepdata" / stem
    further = [f"--correlation=stat={stem}_statcorr.yaml", f"--breakdown=sys={stem}_syst.yaml"]
    assert "--breakdown-errors" in gridtool(*attach, "--errors=percent", *further).stderr
    stored = table(*attach, "--errors=percent", "--breakdown-errors=percent", *further)

    data, errors = measured(document)
    np.testing.assert_allclose(stored.data, data, rtol=1e-14)
    assert set(stored.dataset) == {"Table 5"}

    def rows(document):
        variables = document["independent_variables"] + document["dependent_variables"]
        return zip(*([cell["value"] for cell in v["values"]] for v in variables), strict=True)

    correlation, shifts = np.zeros((16, 16)), {}
    for a, b, percent in rows(matrix):
        correlation[a - 1, b - 1] = correlation[b - 1, a - 1] = percent / 100
    for number, name, up, down in rows(parts):
        down = -up if down == "" else down
        size = np.copysign((abs(up) + abs(down)) / 2, up - down)
        shifts.setdefault(name, np.zeros(16))[number - 1] = size * data[number - 1] / 100
    stat = errors["stat"] * data / 100
    covariance = correlation * np.outer(stat, stat) + sum(np.outer(v, v) for v in shifts.values())
    theory = table("convolve", grid, LUXQED).value.to_numpy()
    residuals = theory / (widths(document) @ theory) - data

    found = table("compare", out, LUXQED, "--correlated", "sys*")
    assert found.points[0] == 15
    np.testing.assert_allclose(found.chi2, chi2(residuals[:15], covariance[:15, :15]), rtol=1e-10)
    some = table("compare", out, LUXQED, "--correlated", "sys*", "--bins", "4-9")
    np.testing.assert_allclose(some.chi2, chi2(residuals[4:10], covariance[4:10, 4:10]), rtol=1e-10)
