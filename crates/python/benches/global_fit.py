"""Times χ² and its gradient for the FK tables of all real grids, beside dense arrays in NumPy.

    python global_fit.py CORPUS FOLDER

Each contender runs in a process of its own, so that its memory can be told. The sets of the corpus must be
on the search path.
"""

import json
import pickle
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import partongrid

Floats = NDArray[np.float64]
# Gives χ² by member, and its slopes by point, parton and member.
Step = Callable[[Floats], tuple[Floats, Floats]]

SET, MEMBERS, ROUNDS = "NNPDF40_nnlo_as_01180", (1, 100), 5


def combination(function: int) -> dict[int, float]:
    """The partons of a function of the evolution basis."""
    if function < 100:
        return {function: 1.0}
    quarks, count = [2, 1, 3, 4, 5, 6], round((function % 100 + 1) ** 0.5)
    factors = [1.0] * 6 if count == 1 else [1.0] * (count - 1) + [1.0 - count]
    of_quarks = dict(zip(quarks, factors, strict=False))
    return of_quarks | {-q: own if function < 200 else -own for q, own in of_quarks.items()}


def prepare(corpus: Path, folder: Path) -> None:
    """Write the FK tables with pseudo-data, once as a collection and once as dense arrays."""
    text, tables = "partongrid_collection = 1\n", []
    for path in sorted((corpus / "grids").iterdir()):
        name, table = path.name.split(".")[0], partongrid.read(path)
        try:
            table = table if name.startswith("FK_") else table.evolve(like=SET, q0=1.65)
        except partongrid.Error as error:
            print(f"left out: {name}: {error}", file=sys.stderr)
            continue
        for index, own in enumerate(table.descriptor["convolutions"]):
            table = table.edit().conjugate(index).finish() if own["particle"] < 0 else table
        data = 1.02 * table.convolve(SET)
        size = 0.03 * np.abs(data) + 1e-6 * np.abs(data).max()
        cells = [
            {
                "value": value,
                "errors": [{"label": own, "symerror": error} for own in ("stat", "lumi")],
            }
            for value, error in zip(data, size, strict=True)
        ]
        rows = {"header": {"name": "row"}, "values": [{"value": at} for at in range(len(data))]}
        column = {"header": {"name": "data"}, "values": cells}
        (folder / "data.json").write_text(
            json.dumps({"independent_variables": [rows], "dependent_variables": [column]})
        )
        attached = table.attach(
            folder / "data.json",
            by_position=True,
            values="as-predicted",
            factor=1,
            not_normalised=True,
        )
        attached.write(folder / f"{name}.pgrid", overwrite=True)
        text += f'[[dataset]]\nname = "{name}"\ngrids = ["{name}.pgrid"]\ncorrelated = ["lumi"]\n'
        tables.append((table.dense(), data, np.linalg.inv(np.diag(size**2) + np.outer(size, size))))
    (folder / "all.toml").write_text(text)

    [proton] = partongrid.Fit(partongrid.read_collection(folder / "all.toml")).functions
    members = (
        partongrid.Sets(f"{SET}/{n}").xfx(proton.pids, proton.x, proton.q2)
        for n in range(max(MEMBERS))
    )
    np.save(folder / "xf.npy", np.stack(list(members), axis=-1))
    functions = sorted(
        {own for table, _, _ in tables for channel in table.channels for own in channel}
    )
    rotation = np.array(
        [[combination(own).get(pid, 0) for pid in proton.pids] for own in functions]
    )
    arrays = []
    for array, data, inverse in tables:
        distances = (
            np.abs(np.log(x[:, None] / proton.x)) + np.abs(q2 - proton.q2)
            for x, q2 in zip(array.x, array.q2, strict=True)
        )
        places = [
            np.ix_([functions.index(own) for own in ids], each.argmin(1))
            for ids, each in zip(np.transpose(array.channels), distances, strict=True)
        ]
        arrays.append((array.weights, places, data[:, None], inverse))
    (folder / "dense.pickle").write_bytes(pickle.dumps((rotation, arrays)))
    print(
        f"{len(tables)} tables, {sum(len(own[1]) for own in tables)} bins, {len(proton.x)} points\n"
    )


def ours(folder: Path, members: int) -> Step:
    fit, out = partongrid.Fit(partongrid.read_collection(folder / "all.toml"), members), None

    def step(xf: Floats) -> tuple[Floats, Floats]:
        nonlocal out
        chi2, out = fit.chi2_gradient([xf], out=out)
        return chi2, out[0][0]

    return step


def dense(folder: Path, by_luminosity: bool) -> Step:
    """Two hadrons are contracted with their luminosity, or one after the other. Both are matrix products."""
    with open(folder / "dense.pickle", "rb") as file:
        rotation, tables = pickle.load(file)
    for at, (weights, *rest) in enumerate(tables):
        if weights.ndim == 4 and not by_luminosity:
            tables[at] = (np.ascontiguousarray(weights.transpose(1, 0, 2, 3)), *rest)

    def step(xf: Floats) -> tuple[Floats, Floats]:
        pdf, members = np.einsum("fp,xpm->fxm", rotation, xf, optimize=True), xf.shape[-1]
        chi2, by_pdf = np.zeros(members), np.zeros_like(pdf)
        for weights, cells, data, inverse in tables:
            a, b, is_at_once = pdf[cells[0]], pdf[cells[-1]], by_luminosity or len(cells) == 1
            if is_at_once:
                luminosity = a if len(cells) == 1 else a[:, :, None] * b[:, None]
                flat = weights.reshape(len(data), -1)
                residuals = flat @ luminosity.reshape(-1, members) - data
            else:
                flat = weights.reshape(len(a), -1, b.shape[1])
                half = (flat @ b).reshape(len(a), len(data), -1, members)
                residuals = np.einsum("cnxm,cxm->nm", half, a) - data
            slopes = 2 * inverse @ residuals
            chi2 += np.sum(residuals * slopes, axis=0) / 2
            if is_at_once:
                back = (flat.T @ slopes).reshape(luminosity.shape)
                by_each = (
                    [back]
                    if len(cells) == 1
                    else [np.einsum("cxym,cym->cxm", back, b), np.einsum("cxym,cxm->cym", back, a)]
                )
            else:
                by_half = (slopes[:, None] * a[:, None]).reshape(len(a), -1, members)
                by_each = [
                    np.einsum("cnxm,nm->cxm", half, slopes),
                    flat.transpose(0, 2, 1) @ by_half,
                ]
            for (functions, points), own in zip(cells, by_each, strict=True):
                by_pdf[:, points[0]] += np.tensordot(np.eye(len(pdf))[:, functions[:, 0]], own, 1)
        return chi2, np.einsum("fp,fxm->xpm", rotation, by_pdf, optimize=True)

    return step


def measure(folder: Path, contender: str, members: int) -> dict[str, Any]:
    def resident(key: str) -> float:
        return (
            next(
                int(line.split()[1])
                for line in Path("/proc/self/status").read_text().splitlines()
                if key in line
            )
            / 1024
        )

    xf, before = np.load(folder / "xf.npy")[..., :members].copy(), resident("VmRSS")
    step = (
        ours(folder, members) if contender == "ours" else dense(folder, contender == "luminosity")
    )
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.7:
        start = time.perf_counter()
        chi2, slopes = step(xf)
        times.append(time.perf_counter() - start)
    return {
        "ms": 1e3 * np.median(times),
        "MiB": resident("VmHWM") - before,
        "chi2": chi2,
        "slopes": slopes,
    }


def main() -> None:
    warnings.simplefilter("ignore", partongrid.GridWarning)
    if sys.argv[1] == "--one":
        sys.stdout.buffer.write(
            pickle.dumps(measure(Path(sys.argv[2]), sys.argv[3], int(sys.argv[4])))
        )
        return
    corpus, folder = map(Path, sys.argv[1:])
    folder.mkdir(exist_ok=True)
    prepare(corpus, folder)
    print(
        "| members | ours, ms | NumPy, ms | ratio | ours, MiB | NumPy, MiB |\n|---:|---:|---:|---:|---:|---:|"
    )
    for members in MEMBERS:
        commands = (
            [sys.executable, __file__, "--one", str(folder), own, str(members)]
            for own in ("ours", "luminosity", "in turn")
        )
        # They take turns, so that all meet the same machine. The middle round of each counts.
        runs = [pickle.loads(subprocess.check_output(own)) for own in list(commands) * ROUNDS]
        own, *others = (
            sorted(runs[at::3], key=lambda run: run["ms"])[ROUNDS // 2] for at in range(3)
        )
        for other in others:
            np.testing.assert_allclose(own["chi2"], other["chi2"], rtol=1e-9)
            np.testing.assert_allclose(
                own["slopes"], other["slopes"], atol=1e-9 * np.abs(own["slopes"]).max()
            )
        best = min(others, key=lambda other: other["ms"])
        figures = own["ms"], best["ms"], best["ms"] / own["ms"], own["MiB"], best["MiB"]
        print(f"| {members} | " + " | ".join(f"{figure:.1f}" for figure in figures) + " |")


if __name__ == "__main__":
    main()
