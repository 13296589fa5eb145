"""eko works out an NNLO operator for the card that `evolve --needs` prints, and both programs are timed.

usage: eko_solves.py GRIDTOOL CORPUS
"""

import importlib
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

GRIDTOOL, CORPUS = sys.argv[1], Path(sys.argv[2])
GRID, SET = CORPUS / "grids/LHCB_WP_7TEV_opt.pineappl.lz4", "NNPDF40_nnlo_as_01180"
eko, cards, yaml = map(importlib.import_module, ["eko", "eko.io.runcards", "yaml"])


def gridtool(*arguments: object) -> str:
    return subprocess.run(
        [GRIDTOOL, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def seconds(work: Callable[[], object]) -> float:
    """The time of the processors, in this process and its children."""
    before = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - before


def main() -> None:
    with tarfile.open(CORPUS / "eko/LHCB_WP_7TEV_nnlo.tar") as archive:
        theory, operator = (
            yaml.safe_load(archive.extractfile(f"./{name}.yaml")) for name in ("theory", "operator")
        )
    needs = yaml.safe_load(gridtool("evolve", GRID, "--needs"))
    operator |= needs | {"configs": operator["configs"] | needs["configs"]}

    def solve(name: str, theory: dict[str, Any], operator: dict[str, Any]) -> None:
        eko.solve(
            cards.TheoryCard.from_dict(theory), cards.OperatorCard.from_dict(operator), Path(name)
        )

    # This compiles eko's functions, which is not to be timed.
    solve("warm.tar", theory, operator | {"xgrid": [0.1, 0.3, 0.5, 0.7, 1.0]})
    theirs = seconds(lambda: solve("nnlo.tar", theory, operator))
    settings = [
        "--q0=1.65",
        "--masses=1.51,4.92,172.5",
        "--alphas-value=0.118",
        "--alphas-scale=91.2",
        "--solution=truncated",
    ]
    gridtool("edit", GRID, "qcd.pgrid", "--delete-orders=a3", "--shrink")
    common = ["evolve", "qcd.pgrid"]
    ours = seconds(
        lambda: gridtool(*common, *settings, "--evolution-order=nnlo", "-o", "ours.pgrid")
    )
    print(
        f"an NNLO operator on {len(operator['xgrid'])} nodes: eko {theirs:.1f} s, our whole command {ours:.2f} s"
    )

    # The comparison is at NLO, since eko 0.15.7 has a fault in its truncated NNLO singlet.
    solve("nlo.tar", theory | {"order": [2, 0], "matching_order": [1, 0]}, operator)
    gridtool(*common, "--eko=nlo.tar", "-o", "eko.pgrid")
    gridtool(*common, *settings, "--evolution-order=nlo", "-o", "ours.pgrid", "--force")
    found, expected = (
        np.array(
            [row["value"] for row in json.loads(gridtool("convolve", name, SET, "--format=json"))]
        )
        for name in ("ours.pgrid", "eko.pgrid")
    )
    print(
        f"truncated NLO with intrinsic charm: our table and eko's differ by {abs(found / expected - 1).max():.1e}"
    )
    np.testing.assert_allclose(found, expected, rtol=1e-3)


if __name__ == "__main__":
    main()
