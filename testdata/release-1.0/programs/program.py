"""Runs in an empty folder:  python3 program.py RELEASE_FOLDER"""

import math
import sys
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

import partongrid


def close(found: ArrayLike, expected: ArrayLike) -> None:
    np.testing.assert_allclose(np.asarray(found), np.asarray(expected), rtol=0, atol=1e-9)


release = Path(sys.argv[1])
flat = release / "Flat"
filler = partongrid.Filler(
    convolutions=[2212, 2212],
    orders=["a2", "as1a2", "as1a2 lf1"],
    channels=["(2, -2)", "(-2, 2)"],
    observables=[{"name": "M", "unit": "GeV", "edges": [0, 2, 3]}],
    value={"name": "dsig/dM", "unit": "pb/GeV"},
    mode="exact",
)
filler.fill(
    observables=[[1, 2.5, 2.5, 2.5]],
    q2=[100],
    x=[0.5, 0.25],
    order=[0, 0, 1, 2],
    channel=[0, 0, 1, 1],
    weight=[4, 1, 5, 5],
)
filler.finish().write("run.pgrid")
assert partongrid.validate("run.pgrid").valid
grid = partongrid.read("run.pgrid")
close(grid.edges[:, 0, 1], [2, 3])
close(grid.table("entries")["weight"], [4, 1, 5, 5])

close(grid.convolve(flat), [4, 3])
close(grid.convolve(flat, orders="lo", integrated=True), [8, 2])
close(grid.convolve(lambda pid, x, q2: 0.5 + 0 * x, alphas=lambda q2: 0.1 + 0 * q2), [4, 3])
close(grid.scale_band(flat).plus, [0, math.log(4)])
close(grid.uncertainties(flat).pdf_plus, [0.84, 0.63])
close(grid.by_order(flat)["as1a2"], [0, 1])
close(grid.by_channel(flat)[0], [4, 2])

fit = partongrid.Fit(grid)
xf = np.full((len(fit.functions[0].x), len(fit.functions[0].pids), 1), 0.5)
close(fit.predict([xf], np.full((len(fit.alphas_scales), 1), 0.1)), [[4], [3]])

merged = partongrid.merge([grid, "run.pgrid"], weights=[1, 2])
small = partongrid.Editor(merged).scale(0.5).join_bins(range(2)).fold_beams().shrink().finish()
close(small.convolve(flat), [5.5])

measured = grid.attach(release / "programs/data.yaml", doi="10.0/toy")
close(measured.compare(flat).chi2, 5)
assert "A toy" in measured.plot(flat, title="A toy").svg()
try:
    partongrid.read("absent.pgrid")
except partongrid.GridNotFoundError:
    print("done")
