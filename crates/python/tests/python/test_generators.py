import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import partongrid
from support import PROTON, REPLICAS, ROOT, SETUP, close, events


def direct(own):
    """The sum of some events in each bin, and the sum of their squares."""
    sets, (x1, x2), [q2] = partongrid.Sets(PROTON), own["x"], own["q2"]
    products = sets.xfx([2, 21], x1, q2) * sets.xfx([-2, 21], x2, q2)
    values = own["weight"] * np.choose(own["channel"], products.T) / (x1 * x2)
    return [np.histogram(own["observables"][0], [0, 1, 3], weights=values**n)[0] for n in (1, 2)]


def test_a_filler_sums_its_events_also_after_pickling_and_joining():
    empty = partongrid.Filler(**SETUP, pdf=PROTON)
    first, second = (pickle.loads(pickle.dumps(empty)) for _ in range(2))
    first.fill(**events(1))
    second.fill(**events(2))
    first.join(second)
    found = first.finish().closure(PROTON, same_events=True)
    sums, squares = np.add(direct(events(1)), direct(events(2)))
    close(found.reference, sums / [1, 2], 1e-12)
    close(found.error, np.sqrt(squares) / [1, 2], 1e-12)
    assert found.agree.all()
    for pdf in (None, REPLICAS):
        with pytest.raises(partongrid.ArgumentError, match="same sets"):
            first.join(partongrid.Filler(**SETUP, pdf=pdf))


def test_a_coarse_grid_draws_a_warning_and_fails_the_strict_test():
    filler = partongrid.Filler(**SETUP, pdf=PROTON, axes={"x": {"nodes": 14}})
    filler.fill(**events(1))
    grid = filler.finish()
    with pytest.warns(partongrid.GridWarning, match="interpolation may be too coarse"):
        assert grid.closure(PROTON).agree.all()
    assert not grid.closure(PROTON, same_events=True).agree.all()


def test_les_houches_events_give_madgraphs_own_cross_sections(tmp_path, monkeypatch):
    if "CORPUS_SETS" not in os.environ:
        pytest.skip("there is no corpus")
    monkeypatch.setenv("LHAPDF_DATA_PATH", os.environ["CORPUS_SETS"])
    folder, out = ROOT / Path(os.environ["PARTONGRID_CORPUS"]) / "lhe", tmp_path / "top.pgrid"
    script = ROOT / "crates/python/examples/les_houches.py"
    arguments = [folder / "ttbar-lo-nnpdf40.lhe.gz", "NNPDF40_nnlo_as_01180", "as2", out]
    subprocess.run([sys.executable, script, *arguments], check=True)

    rows = [line.split("|")[2:-1] for line in (folder / "README.md").read_text().splitlines()]
    rows = [row for row in rows if row][2:]
    assert len(rows) == 11
    grid = partongrid.read(out)
    for xi_r, xi_f, pdf, expected in rows:
        close(grid.convolve(pdf.split()[0], xi_r=float(xi_r), xi_f=float(xi_f)), [expected], 2e-4)
