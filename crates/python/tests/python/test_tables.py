"""Results are tables, and bins are chosen as NumPy's elements are."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import partongrid
from support import DATA, PROTON, REPLICAS, close, columns

pytestmark = pytest.mark.filterwarnings("ignore::partongrid.GridWarning")


def test_each_result_is_a_table_with_its_edges(nlo):
    bins = {"bins": [2, 5]}
    by_bin = [
        nlo.predict(PROTON, **bins),
        nlo.scale_band(PROTON, **bins),
        nlo.uncertainties(PROTON, scales=7, covariance=True, **bins),
        nlo.by_order(PROTON, **bins),
        nlo.by_channel(PROTON, **bins),
        nlo.pulls(PROTON, REPLICAS, **bins),
        nlo.closure(PROTON, **bins),
        nlo.attach(DATA / "toy-data.yaml").compare(PROTON, **bins),
        nlo.diff_predictions(nlo, PROTON, **bins),
    ]
    scan = partongrid.read_collection(DATA / "toy-collection.toml").scan(PROTON, REPLICAS)
    for result in [*by_bin, scan, scan.comparisons[0], scan.comparisons[0].shifts]:
        expected = pa.table(result).to_pydict()
        assert pd.DataFrame(result).to_dict("list") == expected
        assert pl.DataFrame(pickle.loads(pickle.dumps(result))).to_dict(as_series=False) == expected
        assert repr(result).splitlines()[1].split() == list(expected)
        assert result._repr_html_().count("<tr>") == 1 + len(result)
    for result in by_bin:
        assert pd.DataFrame(result).iloc[:, :3].to_dict("list") == {
            "bin_id": [2, 5],
            "low1": [200, 450],
            "high1": [260, 600],
        }
    printed = columns("uncert", DATA / "toy-nlo.pgrid", PROTON, "--scales=7", "--bins=2,5")
    for name in ("value", "pdf_plus", "scale_minus"):
        close(by_bin[2].table()[name], printed[name])


def test_names_stay_text_in_a_notebook_and_a_terminal(nlo):
    dataset = partongrid.Dataset(nlo, name="<b>\x1b", data=DATA / "toy-data.yaml")
    found = partongrid.Collection([dataset]).compare(PROTON)
    assert "<b>" not in found._repr_html_() and "\x1b" not in repr(found)


def test_bins_are_chosen_by_mask_slice_or_range(nlo):
    values, low = nlo.convolve(PROTON), nlo.edges[:, 0, 0]
    for choice, ids in [
        (low > 500, [6, 7, 8, 9]),
        ((low < 200).tolist(), [0, 1]),
        (slice(-2, None), [8, 9]),
        (np.s_[::-4], [1, 5, 9]),
        ({"Mll": (200, 500)}, [2, 3, 4]),
        ({0: (None, 200)}, [0, 1]),
    ]:
        close(nlo.convolve(PROTON, bins=choice), values[ids])
        close(nlo.edit().select_bins(choice).finish().convolve(PROTON), values[ids])
    for choice, text in [
        ([True], "10 bins"),
        ({"y": (0, 1)}, "Mll"),
        ({0: 3}, "low, high"),
        (low < 0, "no bin"),
    ]:
        with pytest.raises(partongrid.ArgumentError, match=text):
            nlo.convolve(PROTON, bins=choice)
    cut = partongrid.Dataset(nlo, cuts=[{"observable": "Mll", "min": 600}])
    close(cut.convolve(PROTON, bins=slice(8)), values[6:8])


def test_a_figure_has_its_size_and_its_numbers(nlo):
    figures = nlo.plot(
        PROTON,
        panels="orders",
        width=250,
        height=300,
        font="serif",
        y_range=(1e-7, None),
        panel_range={"orders": (0, 2)},
    )
    numbers = pd.DataFrame(dict(pickle.loads(pickle.dumps(figures)).numbers()))
    close(numbers[numbers.panel == "main"].value, nlo.convolve(PROTON))
    close(
        numbers[numbers.series == "NLO"].value,
        nlo.convolve(PROTON, orders="nlo") / nlo.convolve(PROTON, orders="lo"),
    )
    assert "Serif" in figures.svg()
    with pytest.raises(partongrid.ArgumentError, match="width"):
        nlo.plot(PROTON, width=3.4)
