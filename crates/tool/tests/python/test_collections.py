"""Expressions and the global χ² of the corpus's W and Z measurements, again with NumPy."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from test_chi2 import CORPUS, LUXQED, gridtool, load, measured, table

W, Z = (CORPUS / f"grids/{name}.pineappl.lz4" for name in ("ATLAS_WP_7TEV", "ATLAS_DY_7TEV_CF"))
TABLES = [f"HEPData-ins1502620-v1-Table_{number}.yaml" for number in (9, 14)]
# The set is a symmetric Hessian one, whose level is stated as 68 %.
LEVEL = NormalDist().inv_cdf(0.84)


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-10)


def values(*grids):
    """By bin and member, and by bin and scale choice."""
    members = table("uncert", *grids, LUXQED, "--members").value.to_numpy().reshape(-1, 38)
    return members, table(
        "convolve", *grids, LUXQED, "--scales=7", "--each-scale"
    ).value.to_numpy().reshape(-1, 7)


@pytest.fixture(scope="module")
def theory():
    return [values(grid) for grid in (W, Z)]


def test_errors_cancel_in_a_ratio(theory):
    norms = [table("info", grid, "--bins").norm.to_numpy() for grid in (W, Z)]
    members, scales = (
        (w - norms[1] @ z) / (w + 2 * norms[0] @ w) for w, z in zip(*theory, strict=True)
    )
    expression = "--expression=(a - integral(b)) / (a + 2*integral(a))"
    found = table("uncert", W, Z, LUXQED, expression, "--scales=7")
    close(found.value, members[:, 0])
    close(found.pdf_plus, np.linalg.norm(members[:, 1:] - members[:, :1], axis=1) / LEVEL)
    close(found.scale_plus, scales.max(axis=1) - scales[:, 0])
    close(found.scale_minus, scales[:, 0] - scales.min(axis=1))
    pulls = table("pull", W, Z, LUXQED, f"{LUXQED}/3", expression)
    close(pulls.pull, (members[:, 3] - members[:, 0]) / found.pdf_plus / 2**0.5)
    refusal = gridtool("convolve", W, Z, LUXQED, "--expression=a/b")
    assert refusal.returncode == 1 and "has 11 bins" in refusal.stderr


def test_a_normalisable_table_gives_what_fastnlo_does():
    expected = pd.read_csv(CORPUS / "expected/fastnlo-normalised.tsv", sep="\t")
    [path] = (CORPUS / "fastnlo").glob(f"{expected.grid[0]}.tab*")
    assert "a / integral(a, 2)" in gridtool("info", path).stderr
    close(
        table("convolve", path, expected.pdf[0], "--expression=a / integral(a, 2)").value,
        expected.r1_f1,
    )


@pytest.mark.parametrize("option", ["", f"--t0={LUXQED}/7", "--pdf-errors", "--scales=7"])
def test_w_and_z_with_one_luminosity(tmp_path, theory, option):
    path = tmp_path / "atlas.toml"
    dataset = """
[[dataset]]
name = "{}"
grids = ["{}"]
data = {{ file = "{}", values = "as-predicted" }}
correlated = ["cor"]
multiplicative = ["lumi", "cor"]
shared = {{ lumi = "ATLAS 2011" }}
"""
    text = "".join(
        dataset.format(name, grid, CORPUS / "hepdata" / own)
        for name, grid, own in zip("WZ", (W, Z), TABLES, strict=True)
    )
    path.write_text(f"partongrid_collection = 1\n{text}")
    (w, w_errors), (z, z_errors) = (measured(load(own)) for own in TABLES)
    data, is_w = np.concatenate([w, z]), np.arange(20) < 11
    errors = {name: np.concatenate([own, z_errors[name]]) for name, own in w_errors.items()}
    members, scales = (np.concatenate([of_w, of_z[:9]]) for of_w, of_z in zip(*theory, strict=True))

    sources = np.stack([errors["cor"] * is_w, errors["lumi"], errors["cor"] * ~is_w], axis=1)
    if "t0" in option:
        sources *= (members[:, 7] / data)[:, None]
    of_scales = (scales[:, 1:] - scales[:, :1]) / 3**0.5
    of_theory = {
        "--pdf-errors": (members[:, 1:] - members[:, :1]) / LEVEL,
        "--scales=7": np.hstack([of_scales * own[:, None] for own in (is_w, ~is_w)]),
    }.get(option, np.zeros((20, 0)))
    variances = errors["stat"] ** 2 + errors["uncor"] ** 2
    covariance = np.diag(variances) + sources @ sources.T + of_theory @ of_theory.T
    residuals = members - data[:, None]
    weights = np.linalg.solve(covariance, residuals)
    shifts, chi2 = sources.T @ weights[:, 0], np.sum(residuals * weights, axis=0)

    compare = ["compare", path, LUXQED, *[option] * bool(option)]
    datasets = table(*compare)
    assert list(datasets.points) == [11, 9]
    close(datasets.total_chi2, chi2[0])
    close(datasets.chi2.sum() + datasets.shared_chi2[0], chi2[0])
    found = table(*compare, "--list=shifts")
    assert list(found.source) == ["cor", "ATLAS 2011", "cor"]
    close(found["shift"], shifts)
    close(table(*compare, "--list=bins").shifted, data + sources @ shifts)
    if not of_theory.size:
        left = (members[:, 0] - data - sources @ shifts) ** 2 / variances
        close(
            datasets.chi2, [left[is_w].sum() + shifts[0] ** 2, left[~is_w].sum() + shifts[2] ** 2]
        )
        close(table(*compare, "--members").chi2, chi2)
