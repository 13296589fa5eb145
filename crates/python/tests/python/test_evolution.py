"""FK tables, and the logarithms that are worked out."""

from contextlib import nullcontext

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


def test_a_set_gives_the_evolution_basis_of_the_dense_array(table):
    dense, proton = table.dense(), partongrid.Sets(PROTON)
    first, second = (
        proton.xfx([own[side] for own in dense.channels], dense.x[side], dense.q2[side])
        for side in (0, 1)
    )
    close(np.einsum("bcij,ic,jc->b", dense.weights, first, second), table.convolve(PROTON), 1e-10)
    u, d, anti_u, anti_d, t3, gluon, also_gluon = proton.xfx([2, 1, -2, -1, 103, 21, 0], 0.1, 9)
    close([t3, gluon], [u + anti_u - d - anti_d, also_gluon])


@pytest.mark.parametrize(
    ("assumption", "quark", "words"),
    [("Nf4Ind", -5, "quark 5 is not zero"), ("Nf4Sym", 4, "quark 4 differs"), ("Nf4Ind", 4, None)],
)
def test_a_fit_warns_of_values_that_its_table_rules_out(table, assumption, quark, words):
    fit = partongrid.Fit(table.edit().assume_flavours(assumption).finish(), 2)
    [proton] = fit.functions
    xf = np.zeros((len(proton.x), len(proton.pids), 2))
    xf[:, proton.pids.index(21)] = 1
    xf[-1, proton.pids.index(quark), 1] = 0.01
    with pytest.warns(partongrid.GridWarning, match=words) if words else nullcontext():
        fit.predict([xf])


# At 2 GeV, the toy has as much charm as anticharm, and no bottom.
@pytest.mark.parametrize(
    ("assumption", "words"),
    [("Nf3Ind", "quark 4 of ToyProton is not zero"), ("Nf4Sym", None), ("Nf4Ind", None)],
)
def test_a_set_that_a_table_rules_out_draws_a_warning(table, assumption, words, monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(DATA))
    assuming = table.edit().assume_flavours(assumption).finish()

    def expecting():
        return pytest.warns(partongrid.GridWarning, match=words) if words else nullcontext()

    with expecting():
        prediction = assuming.convolve(PROTON)
    assert np.allclose(prediction, table.convolve(PROTON), 1e-10, 0) == (words is None)
    with expecting():
        partongrid.Fit(partongrid.Dataset(assuming, sets={"a": ["ToyProton", "ToyProton"]}))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"q0": 3}, "2 GeV and another at 3 GeV"),
        ({"alphas_value": 0.12}, "0.118"),
        ({"nodes": 21}, None),
    ],
)
def test_a_fit_warns_of_tables_that_were_evolved_differently(table, change, words):
    other = partongrid.read(GRID).evolve(**THEORY | change)
    with pytest.warns(partongrid.GridWarning, match=words) if words else nullcontext():
        assert len(partongrid.Fit([table, other]).bins) == 12


def test_a_table_has_no_orders_to_choose_and_no_scales_to_vary(nlo):
    with pytest.warns(partongrid.GridWarning, match="reference results"):
        without_photons = nlo.edit().delete_channels([3]).finish()
    table = without_photons.attach(DATA / "toy-data.yaml").evolve(orders="lo", **THEORY)
    with pytest.raises(partongrid.ArgumentError, match="built into the weights"):
        table.compare(PROTON, scales=7)
    with pytest.raises(partongrid.ArgumentError, match="chosen when it was evolved"):
        table.convolve(PROTON, orders="nlo")
