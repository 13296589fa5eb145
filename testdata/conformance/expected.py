"""The suite's expected values: the formula term by term, in 28-digit decimal arithmetic.

It shares no arithmetic with the implementations that the suite checks.
"""

import math
from decimal import Decimal as D
from typing import Any

from pgrid_read import Grid


def density(convolution: dict[str, Any], pid: int, x: D, q2: D) -> D:
    if convolution["particle"] < 0 and pid not in {21, 22, 23, 25}:
        pid = -pid
    k = convolution["polarised"] + 2 * (convolution["kind"] == "fragmentation")
    shape = x ** D("-0.1") * (D("1.5") - x) ** 3 * (1 + D("0.1") * (1 + q2).ln())
    return (3 + D(math.sin(pid)) + int(k)) * shape / x


def alphas(q2: D) -> D:
    return 1 / (3 + D("0.6") * (1 + q2).ln())


def scale(rule: dict[str, Any], entry: dict[str, Any]) -> D:
    a, b = (number(entry[f"q2_{rule['columns'][n]}"]) for n in (0, -1))
    return {
        "single": a,
        "quadratic_sum": a + b,
        "quadratic_mean": (a + b) / 2,
        "quadratic_sum_quarter": (a + b) / 4,
        "linear_mean": (a + b + 2 * (a * b).sqrt()) / 4,
        "linear_sum": a + b + 2 * (a * b).sqrt(),
        "max": max(a, b),
        "min": min(a, b),
        "product": a * b,
        "second_plus_half_first": b + a / 2,
        "second_plus_quarter_first": b + a / 4,
        "quartic_sum": (a * a + b * b).sqrt(),
        "weighted_mean": (a * a + b * b) / (a + b),
        "exp_product": a * (D("0.6") * b.sqrt()).exp(),
    }[rule["form"]]


def number(value: Any) -> D:
    return D(float(value))


def prediction(grid: Grid, xi: list[float]) -> list[float]:
    scales = grid.descriptor["scales"]
    r, f, a = (D(factor) ** 2 for factor in xi)
    orders = {order["order_id"]: order for order in grid.tables["orders"].to_pylist()}
    norms = {row["bin_id"]: number(row["norm"]) for row in grid.tables["bins"].to_pylist()}
    terms: dict[int, list[D]] = {bin_id: [] for bin_id in sorted(norms)}
    known = grid.descriptor["corrections"] if grid.descriptor.get("requires") else []
    applied = [n for n, correction in enumerate(known) if correction.get("by_default")]
    for entry in grid.tables["entries"].to_pylist():
        order, weight = orders[entry["order_id"]], number(entry["weight"])
        if known and order["correction_id"] not in [-1, *applied]:
            continue
        for row in grid.tables["corrections"].to_pylist() if known else []:
            if row["correction_id"] in applied and row["bin_id"] == entry["bin_id"]:
                weight *= number(row["factor"])
        for _ in range(order["alphas"]):
            weight *= alphas(r * scale(scales["renormalisation"], entry))
        for xi2 in [r] * order["log_xir"] + [f] * order["log_xif"] + [a] * order["log_xia"]:
            weight *= xi2.ln()
        for term in grid.tables["lumi"].to_pylist():
            if term["channel_id"] == entry["channel_id"]:
                value = weight * number(term["factor"])
                for i, convolution in enumerate(grid.descriptor["convolutions"], 1):
                    if convolution["kind"] == "pdf":
                        q2 = f * scale(scales["factorisation"], entry)
                    else:
                        q2 = a * scale(scales["fragmentation"], entry)
                    value *= density(convolution, term[f"pid{i}"], number(entry[f"x{i}"]), q2)
                terms[entry["bin_id"]].append(value / norms[entry["bin_id"]])
    if any(sum(abs(v) for v in vs) > 10 * abs(sum(vs, D(0))) for vs in terms.values()):
        raise ValueError("a bin cancels by more than a digit")
    return [float(sum(values)) for values in terms.values()]
