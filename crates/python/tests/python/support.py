import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import partongrid

ROOT = Path(__file__).parents[4]
DATA = ROOT / "testdata"
NLO, PROTON, REPLICAS = (str(DATA / name) for name in ("toy-nlo.pgrid", "ToyProton", "ToyReplicas"))


def gridtool(*arguments):
    command = [sys.executable, "-m", "partongrid", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def columns(*arguments):
    run = gridtool(*arguments, "--format", "json")
    assert run.returncode == 0, run.stderr
    rows = json.loads(run.stdout)
    return {key: [row[key] for row in rows] for key in rows[0]}


def close(found, expected, rtol=1e-13):
    np.testing.assert_allclose(found, np.asarray(expected, float), rtol=rtol, strict=True)


def xfx(pid, x, q2):
    """That of the worked example."""
    return {21: 3, 2: 2, 1: 1}.get(pid, 0.5) * (1 - x)


EXAMPLE = partongrid.Function(xfx, lambda q2: 0.1)
SETUP = {
    "convolutions": [2212, 2212],
    "orders": ["a2"],
    "channels": ["(2, -2)", "(21, 21)"],
    "observables": [{"name": "y", "edges": [0, 1, 3]}],
}


def events(seed, count=200):
    rng = np.random.default_rng(seed)
    return {
        "observables": [rng.uniform(0, 3, count)],
        "q2": [rng.uniform(200, 900, count)],
        "x": rng.uniform(0.01, 0.3, (2, count)),
        "channel": rng.integers(0, 2, count),
        "weight": rng.uniform(0, 1, count),
    }


def histogram(own):
    """What the events give with `xfx`."""
    lumi = np.where(own["channel"], 9, 1) * np.prod((1 - own["x"]) / own["x"], axis=0)
    return np.histogram(own["observables"][0], [0, 1, 3], weights=own["weight"] * lumi)[0] / [1, 2]


def filled(seed, **setup):
    filler = partongrid.Filler(**SETUP | setup)
    filler.fill(**events(seed))
    return filler.finish()


def arrays(fit):
    """x·f and αs of the first members of the toy proton."""
    [proton] = fit.functions
    members = [partongrid.Sets(f"{PROTON}/{n}") for n in range(fit.members)]
    xf = np.stack([own.xfx(proton.pids, proton.x, proton.q2) for own in members], axis=-1)
    return [xf], np.stack([own.alphas(fit.alphas_scales) for own in members], axis=-1)


def mixed(nlo):
    """Plain datasets, an expression and normalised data, which all share an error."""
    shared, table = {"shared": {"lumi": "luminosity"}}, DATA / "toy-data.yaml"
    lo = nlo.edit().delete_orders("as1a2").finish()
    return partongrid.Collection(
        [
            *partongrid.read_collection(DATA / "toy-collection.toml").values(),
            partongrid.Dataset(nlo, lo, expression="a^2 / b", unit="pb/GeV", data=table, **shared),
            partongrid.Dataset(
                nlo,
                name="shape",
                data={"file": table, "normalised_to": 8000, "factor": 1},
                bins="1-5",
            ),
        ]
    )


def differences(function, point):
    """By the five-point rule, whose steps can be long enough to keep rounding out."""

    def slope(step):
        near, far = (function(point + own) - function(point - own) for own in (step, 2 * step))
        return (8 * near - far) / 12e-3

    return np.stack([slope(own) for own in 1e-3 * np.eye(len(point))], -1)
