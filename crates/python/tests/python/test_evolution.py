"""FK tables, and the logarithms that are worked out."""

import numpy as np
import pytest

import partongrid
from support import DATA, EXAMPLE, PROTON, close, columns, filled, gridtool

THEORY = {
    "q0": 2,
    "evolution_order": "nlo",
    "alphas_value": 0.118,
    "masses": np.array([1.5, 4.9, 172]),
    "nodes": 20,
}
GRID = DATA / "drell-yan.pgrid"


@pytest.fixture(scope="module")
def table():
    return partongrid.read(GRID).evolve(**THEORY)


def test_the_table_is_that_of_the_command_line(table, tmp_path):
    (tmp_path / "theory.toml").write_text(table.metadata["evolution_theory"])
    gridtool("evolve", GRID, "--theory", tmp_path / "theory.toml", "-o", tmp_path / "fk.pgrid")
    assert partongrid.read(tmp_path / "fk.pgrid").diff(table) == []
    streamed = partongrid.read(GRID, stream=True).evolve(theory=tmp_path / "theory.toml")
    close(streamed.convolve(PROTON), columns("convolve", tmp_path / "fk.pgrid", PROTON)["value"])


def test_the_dense_array_gives_the_prediction(table):
    # The up quark alone is Σ, V and each of the T and V combinations.
    only_up = partongrid.Function(lambda pid, x, q2: (pid == 2) * x * (1 - x) ** 3)
    dense = table.dense()
    assert dense.q2 == [4, 4]
    first, second = (
        np.array([(own[side] != 21) * x * (1 - x) ** 3 for own in dense.channels])
        for side, x in enumerate(dense.x)
    )
    close(
        np.einsum("bcij,ci,cj->b", dense.weights, first, second),
        table.convolve(only_up),
        rtol=1e-10,
    )
    with pytest.raises(partongrid.ArgumentError, match="not an FK table"):
        partongrid.read(GRID).dense()


def test_a_set_that_was_evolved_otherwise_draws_a_warning():
    with pytest.warns(partongrid.GridWarning, match="differs from the grid"):
        table = partongrid.read(GRID).evolve(alphas=PROTON, **THEORY)
    assert table.metadata["results_fk"].count("\n") == 6


def test_the_needs_are_the_nodes_of_the_grid(worked):
    needs, entries = worked.needs(xi_f=2), worked.table("entries")
    close(needs.factorisation, 4 * np.unique(entries["q2_1"]))
    close(needs.x, np.unique([entries["x1"], entries["x2"]]))
    assert "mugrid" in needs.operator_card


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"eko": "absent.tar"}, partongrid.GridNotFoundError, "absent.tar"),
        ({"eko": "a.tar", "q0": 2}, partongrid.ArgumentError, "either"),
        (THEORY | {"solution": "best"}, partongrid.ArgumentError, "truncated"),
        ({"bins": 0}, TypeError, "bins"),
        ({}, partongrid.ArgumentError, "q0"),
    ],
)
def test_wrong_keywords_are_refused(worked, keywords, error, words):
    with pytest.raises(error, match=words):
        worked.evolve(**keywords)


def test_logarithms_are_added():
    lower, higher = filled(1, orders=["as1"]), filled(2, orders=["as2"])
    grid = partongrid.merge([lower, higher]).edit().add_scale_logs(4).finish()
    change = grid.convolve(EXAMPLE, xi_r=2) - grid.convolve(EXAMPLE)
    close(change, 0.1 * 25 / (12 * np.pi) * np.log(4) * lower.convolve(EXAMPLE), rtol=1e-10)
