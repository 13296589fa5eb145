"""NNPDF's parser loads our exported FK tables, and its arrays give our predictions.

usage: validphys_loads.py GRIDTOOL CORPUS
"""

import importlib
import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

GRIDTOOL, CORPUS = sys.argv[1], Path(sys.argv[2])
SET = "NNPDF40_nnlo_as_01180"
PARTONS = [22, -6, -5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5, 6]
TOY = "Toy"


def xf(pid: int, x: Any) -> Any:
    """Made-up densities. They are linear in ln x, so a set interpolates them exactly."""
    return 3 + np.sin(pid) - (2 + np.sin(pid * pid + pid)) * np.log(x)


def write_set() -> None:
    Path(TOY).mkdir()
    info = "Format: lhagrid1\nNumMembers: 1\nParticle: 2212\n" + f"Flavors: {PARTONS}\n"
    Path(TOY, f"{TOY}.info").write_text(info)
    knots, scales = np.geomspace(1e-10, 1, 6), [1, 2, 4, 8]
    rows: list[Any] = [knots, scales, PARTONS] + [
        [xf(pid, x) for pid in PARTONS] for x in knots for _ in scales
    ]
    block = "\n".join(" ".join(map(str, row)) for row in rows)
    Path(TOY, f"{TOY}_0000.dat").write_text(f"Format: lhagrid1\n---\n{block}\n---\n")


def gridtool(*arguments: object) -> str:
    return subprocess.run(
        [GRIDTOOL, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def by_validphys(path: Path) -> Any:
    parser, rotation = map(importlib.import_module, ["validphys.pineparser", "eko.basis_rotation"])
    metadata = SimpleNamespace(
        shifts=None, normalization=None, conversion_factor=1.0, operation="NULL"
    )
    table = parser.pineappl_reader(
        SimpleNamespace(fkpath=[path], metadata=metadata, load_cfactors=lambda: None)
    )
    f = rotation.rotate_flavor_to_evolution @ np.array([xf(pid, table.xgrid) for pid in PARTONS])
    if table.hadronic:
        first, second = table.luminosity_mapping.reshape(-1, 2).T
        return np.einsum("bcij,ci,cj->b", table.get_np_fktable(), f[first], f[second])
    return np.einsum("bci,ci->b", table.get_np_fktable(), f[table.luminosity_mapping])


def check(name: str, ours: object) -> None:
    exported = Path(f"{name}.pineappl.lz4").absolute()
    gridtool("export", ours, exported)
    expected = [
        row["value"] for row in json.loads(gridtool("convolve", ours, f"./{TOY}", "--format=json"))
    ]
    np.testing.assert_allclose(by_validphys(exported), expected, rtol=1e-10)
    print(f"validphys gives our prediction for {name}")


def main() -> None:
    write_set()
    grids, like = CORPUS / "grids", ["--like", SET, "--q0", "1.65"]
    cases: list[tuple[str, Path, list[Any]]] = [
        (
            "archive",
            grids / "LHCB_WP_7TEV_opt.pineappl.lz4",
            ["--eko", CORPUS / "eko/LHCB_WP_7TEV_nnlo.tar"],
        ),
        ("solver", grids / "ATLAS_DY_7TEV_49FB_HIMASS.pineappl.lz4", like),
        ("antiproton", grids / "SYNTH_PPBAR_TWO_SCALES.pineappl.lz4", like),
        ("dis", CORPUS / "eko/HERA_CC_318GEV_EM_SIGMARED.pineappl.lz4", like),
    ]
    for name, grid, options in cases:
        gridtool("evolve", grid, *options, "-o", f"{name}.pgrid")
        check(name, f"{name}.pgrid")
    gridtool("import", grids / "FK_HERA_CC_318GEV_EM.pineappl.lz4", "imported.pgrid")
    check("imported", "imported.pgrid")
    check("text", CORPUS / "fastkernel/FK_ATLASTTBARTOT13TEV.dat")


if __name__ == "__main__":
    main()
