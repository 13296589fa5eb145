"""The fixtures that several test files share."""

import math
import os

import pytest

from support import BILINEAR, differences


def pytest_configure():
    if "GRIDTOOL" not in os.environ:
        raise pytest.UsageError("set GRIDTOOL to the path of the gridtool binary")


def pytest_terminal_summary(terminalreporter):
    worst = {test.split("[")[0]: (size, test) for size, test in sorted(differences)}
    if terminalreporter.verbosity > 0:
        for size, test in worst.values():
            terminalreporter.write_line(f"largest difference {size:.1e} in {test}")


@pytest.fixture(scope="session")
def sets(tmp_path_factory):
    """A folder with the LHAPDF sets Bilinear0 (a PDF), 1 (polarised) and 2 (fragmentation)."""
    folder = tmp_path_factory.mktemp("sets")
    xs = [10.0**n for n in range(-10, 1)]
    qs = [10.0**n for n in range(-2, 7)]
    pids = [*range(-6, 0), *range(1, 7), -11, 11, 21, 22, 23, -24, 24, 25]
    for k in range(3):
        name = f"Bilinear{k}"
        info = {
            "Format": "lhagrid1",
            "NumMembers": 1,
            "Particle": 211 if k == 2 else 2212,
            "SetType": "fragfn" if k == 2 else "pdf",
            "Polarized": "true" if k == 1 else "false",
            "Flavors": pids,
            "Interpolator": "log",
            "XMin": f"{xs[0]:e}",
            "XMax": xs[-1],
            "QMin": qs[0],
            "QMax": qs[-1],
            "AlphaS_Type": "ipol",
            "AlphaS_Qs": qs,
            "AlphaS_Vals": [BILINEAR.alphas(q * q) for q in qs],
        }
        values = [[BILINEAR.sets[k](pid, x, q * q) for pid in pids] for x in xs for q in qs]
        assert all(0 < value < math.inf for row in values for value in row)
        block = "".join(" ".join(map(repr, row)) + "\n" for row in [xs, qs, pids, *values])
        (folder / name).mkdir()
        (folder / name / f"{name}.info").write_text("".join(f"{a}: {b}\n" for a, b in info.items()))
        (folder / name / f"{name}_0000.dat").write_text(f"Format: lhagrid1\n---\n{block}---\n")
    return folder
