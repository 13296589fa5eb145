"""The formula of section 1 of the specification, with NumPy."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pgrid_read import Grid

Array = NDArray[np.float64]
Set = Callable[[int, float, float], float]  # x·f(pid, x, Q²), like LHAPDF's xfxQ2

FORMS: dict[str, Callable[..., Array]] = {
    "single": lambda a: a,
    "quadratic_sum": lambda a, b: a + b,
    "quadratic_mean": lambda a, b: (a + b) / 2,
    "quadratic_sum_quarter": lambda a, b: (a + b) / 4,
    "linear_mean": lambda a, b: (np.sqrt(a) + np.sqrt(b)) ** 2 / 4,
    "linear_sum": lambda a, b: (np.sqrt(a) + np.sqrt(b)) ** 2,
    "max": np.maximum,
    "min": np.minimum,
    "product": lambda a, b: a * b,
    "second_plus_half_first": lambda a, b: b + a / 2,
    "second_plus_quarter_first": lambda a, b: b + a / 4,
    "quartic_sum": np.hypot,
    "weighted_mean": lambda a, b: (a**2 + b**2) / (a + b),
    "exp_product": lambda a, b: a * np.exp(0.6 * np.sqrt(b)),
}


def convolve(
    grid: Grid,
    sets: Sequence[Set],
    alphas: Callable[[float], float],
    xi: Sequence[float] = (1, 1, 1),
    corrections: Sequence[str] | None = None,
) -> Array:
    """The prediction in each bin, by id, for αs(Q²) and xi = (ξR, ξF, ξA).

    There is a set for each convolution. It describes the particle, not the antiparticle.
    `corrections` names all those to apply, in place of the grid's defaults.
    """
    check_beams(grid.descriptor, sets)
    check_ids(grid.tables)
    factors = dict(zip(("renormalisation", "factorisation", "fragmentation"), xi, strict=True))
    if any(factors[name] != 1 for name in grid.descriptor["scales"].get("fixed", [])):
        warnings.warn("a scale is varied that is built into the weights [read-fixed]", stacklevel=2)
    check_logarithms(grid, xi)
    bins = grid.tables["bins"].sort_by("bin_id")
    orders = grid.tables["orders"].sort_by("order_id")
    entries, lumi = grid.tables["entries"], grid.tables["lumi"]

    def scale(name: str, factor: float) -> Array:
        rule = grid.descriptor["scales"][name]
        columns = [numbers(entries, f"q2_{n}") for n in rule["columns"]]
        return factor**2 * FORMS[rule["form"]](*columns)

    order = ids(entries, "order_id")
    counts, by_bin = apply_corrections(grid, corrections)
    weight = numbers(entries, "weight") * counts[order]
    for name, factor in zip(("log_xir", "log_xif", "log_xia"), xi, strict=True):
        weight *= (np.log(factor**2) ** ids(orders, name))[order]
    if ids(orders, "alphas").any():
        q2s, at = np.unique(scale("renormalisation", xi[0]), return_inverse=True)
        weight *= np.array([alphas(q2) for q2 in q2s.tolist()])[at] ** ids(orders, "alphas")[order]

    # For each convolution: f by parton at the distinct pairs of x and Q², and each entry's pair.
    densities = []
    for i, (convolution, xf) in enumerate(zip(grid.descriptor["convolutions"], sets, strict=True)):
        is_pdf = convolution["kind"] == "pdf"
        mu2 = scale("factorisation", xi[1]) if is_pdf else scale("fragmentation", xi[2])
        pairs, at = np.unique(numbers(entries, f"x{i + 1}") + 1j * mu2, return_inverse=True)
        f = {}
        for pid in set(ids(lumi, f"pid{i + 1}").tolist()):
            own = -pid if convolution["particle"] < 0 and pid not in (21, 22, 23, 25) else pid
            f[pid] = np.array([xf(own, p.real, p.imag) for p in pairs.tolist()]) / pairs.real
        densities.append((f, at))

    channel, luminosity = ids(entries, "channel_id"), np.zeros(len(entries))
    for term in lumi.to_pylist():
        rows = np.flatnonzero(channel == term["channel_id"])
        partons = [f[term[f"pid{i + 1}"]][at[rows]] for i, (f, at) in enumerate(densities)]
        luminosity[rows] += float(term["factor"]) * np.prod(partons, axis=0)
    sums = np.bincount(ids(entries, "bin_id"), weight * luminosity, minlength=len(bins))
    return by_bin * sums / numbers(bins, "norm")


def apply_corrections(grid: Grid, names: Sequence[str] | None) -> tuple[Array, Array]:
    """1 for each order that counts and 0 for the others, and the factor of each bin."""
    orders, by_bin = grid.tables["orders"].sort_by("order_id"), np.ones(len(grid.tables["bins"]))
    known = grid.descriptor["corrections"] if grid.descriptor.get("requires") else []
    if names is None:
        names = [own["name"] for own in known if own.get("by_default")]
    applied = [[own["name"] for own in known].index(name) for name in names]
    if not known:
        return np.ones(len(orders)), by_bin
    rows, owners = grid.tables["corrections"], ids(orders, "correction_id")
    pairs = list(zip(ids(rows, "correction_id"), ids(rows, "bin_id"), strict=True))
    is_known = all(0 <= c < len(known) and 0 <= b < len(by_bin) for c, b in pairs)
    if (
        not is_known
        or len(set(pairs)) < len(pairs)
        or not np.isin(owners + 1, range(len(known) + 1)).all()
    ):
        raise ValueError("a row names no correction or bin, or stands twice [correction-id]")
    for (correction, bin_id), factor in zip(pairs, numbers(rows, "factor"), strict=True):
        by_bin[bin_id] *= factor if correction in applied else 1
    return np.isin(owners, [-1, *applied]).astype(np.float64), by_bin


def check_beams(descriptor: dict[str, Any], sets: Sequence[Set]) -> None:
    pairs = zip(descriptor["convolutions"], sets, strict=True)
    beams = [(abs(c["particle"]), c["polarised"], xf) for c, xf in pairs if c["kind"] == "pdf"]
    if len(beams) >= 2 and beams[0][:2] == beams[1][:2] and beams[0][2] != beams[1][2]:
        if descriptor.get("beams_folded"):
            raise ValueError("the beams are folded, so one set must serve both [read-folded]")
        if descriptor.get("beams_folded") is None:
            warnings.warn("two sets are wrong if the beams are folded [read-folded]", stacklevel=3)


def check_logarithms(grid: Grid, xi: Sequence[float]) -> None:
    orders, kinds = grid.tables["orders"], {c["kind"] for c in grid.descriptor["convolutions"]}
    alphas, alpha = ids(orders, "alphas"), ids(orders, "alpha")
    has_higher = len(set(alphas + alpha)) > 1
    needed = {
        "log_xir": any(len(set(alphas[(alpha == own) & (alphas > 0)])) > 1 for own in set(alpha)),
        "log_xif": has_higher and "pdf" in kinds,
        "log_xia": has_higher and "fragmentation" in kinds,
    }
    for name, factor in zip(needed, xi, strict=True):
        if factor != 1 and needed[name] and not ids(orders, name).any():
            warnings.warn(f"the grid lacks {name} [read-logarithms]", stacklevel=3)


def check_ids(tables: dict[str, pa.Table]) -> None:
    for table, kind in [("bins", "bin"), ("orders", "order"), ("lumi", "channel")]:
        own = ids(tables[table], f"{kind}_id")
        own = np.unique(own) if kind == "channel" else np.sort(own)
        if not np.array_equal(own, np.arange(len(own))):
            raise ValueError(f"the ids in {table} do not count from 0 [{kind}-id]")
        if not np.isin(ids(tables["entries"], f"{kind}_id"), own).all():
            raise ValueError(f"an entry's {kind} does not exist [entry-id]")


def numbers(table: pa.Table, name: str) -> Array:
    return np.array(table[name].to_numpy(), dtype=np.float64)


def ids(table: pa.Table, name: str) -> NDArray[np.int64]:
    return np.array(table[name].to_numpy(), dtype=np.int64)
