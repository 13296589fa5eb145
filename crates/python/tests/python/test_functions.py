import multiprocessing
import os
import threading
import types

import numpy as np
import pytest

import partongrid
from partongrid import Function
from support import EXAMPLE, NLO, PROTON, SETUP, close, columns, xfx


class Lhapdf:
    """Behaves as an `lhapdf.PDF` does."""

    def __init__(self, particle="2212"):
        self.threads, self.entries = set(), {"Particle": particle}

    def set(self):
        return types.SimpleNamespace(has_key=self.entries.__contains__, get_entry=self.entries.get)

    def xfxQ2(self, pid, x, q2):
        assert (type(pid), type(x), type(q2)) == (int, float, float)
        self.threads.add(threading.get_ident())
        return xfx(pid, x, q2)

    def alphasQ2(self, q2):
        return 0.1


def test_each_kind_of_function_gives_the_worked_example(worked):
    lhapdf = Lhapdf()
    for pdf in (lhapdf, [lhapdf, lhapdf], (EXAMPLE, lhapdf)):
        close(worked.convolve(pdf), [78.3, 2.5])
    close(worked.convolve(xfx, alphas=lambda q2: np.full_like(q2, 0.2)), [89.1, 2.5])
    close(worked.convolve_many([lhapdf] * 40)[:, 0, 0], [78.3] * 40)
    assert lhapdf.threads == {threading.get_ident()}
    # The u of an antiproton is the ū of a proton.
    close(worked.convolve([Lhapdf("-2212"), EXAMPLE], bins=1), [2 * (0.5 * 0.5 + 0.5 * 0.5 * 0.5)])
    with pytest.raises(partongrid.SetError, match="211"):
        worked.convolve(Lhapdf("211"))
    with pytest.raises(partongrid.ArgumentError, match="needs αs"):
        worked.convolve(xfx)


def test_a_function_may_call_the_library_and_stand_beside_a_set(nlo, worked):
    sets = partongrid.Sets(PROTON)

    def own(pid, x, q2):
        worked.convolve(EXAMPLE)
        return sets.xfx([pid], x, q2)[:, 0]

    partongrid.set_threads(1)
    try:
        close(nlo.convolve(Function(own, sets.alphas)), nlo.convolve(sets))
        close(worked.convolve([sets, own]), worked.convolve(sets))
    finally:
        partongrid.set_threads(0)


def test_what_goes_wrong_in_a_function(nlo):
    calls = []

    def interrupted(pid, x, q2):
        calls.append(pid)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nlo.convolve_many([Function(interrupted, np.log)] * 9)
    assert len(calls) == 1
    for error, text, function in [
        (partongrid.FunctionError, "NaN", lambda pid, x, q2: np.nan),
        (partongrid.FunctionError, r"shape \(1,\)", lambda pid, x, q2: x[:1]),
        (TypeError, "complex", lambda pid, x, q2: x * 1j),
        (TypeError, "cast", lambda pid, x, q2: None),
    ]:
        with pytest.raises(error, match=text):
            nlo.convolve(function, alphas=np.log)
    with pytest.raises(partongrid.SetError, match="NoSuchSet"):
        nlo.convolve("NoSuchSet")


def test_a_node_outside_a_sets_range_warns_at_the_callers_line(tmp_path):
    filler = partongrid.Filler(**SETUP, mode="exact")
    filler.fill(bin=0, channel=1, q2=[[100, 1e12, 0.5]], x=[1e-9, 0.1], weight=1)
    filler.finish().write(tmp_path / "a.pgrid")
    with pytest.warns(partongrid.GridWarning, match="extrapolat") as caught:
        found = partongrid.read(tmp_path / "a.pgrid").convolve(PROTON)
    assert [own.filename for own in caught] == [__file__]
    assert found.tolist() == columns("convolve", tmp_path / "a.pgrid", PROTON)["value"]


def predict(_):
    return partongrid.read(NLO).uncertainties(PROTON).pdf_plus


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_does_not_wait_for_the_threads_of_its_parent():
    expected = predict(0)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        close(pool.map_async(predict, range(2)).get(timeout=100), [expected] * 2)


def test_other_threads_run_while_the_library_works(tmp_path):
    """The filler waits for a pipe, which only a thread that has the lock can write to."""
    os.mkfifo(tmp_path / "events")
    filler = partongrid.Filler(**SETUP)
    reader = threading.Thread(target=filler.fill_file, args=[tmp_path / "events"], daemon=True)
    reader.start()
    (tmp_path / "events").write_text("y,q2,x1,x2,channel_id,weight\n0.5,200,0.1,0.1,0,1\n")
    reader.join()
    assert filler.fills["interpolated"] == 1


@pytest.mark.parametrize("q2", [0.0, -1.0, np.nan, np.inf])
def test_alphas_needs_a_scale(q2):
    with pytest.raises(partongrid.ArgumentError, match="finite and above 0"):
        partongrid.Sets(PROTON).alphas([100.0, q2])
