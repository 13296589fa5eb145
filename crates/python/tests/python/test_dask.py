import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import partongrid
import partongrid.dask
from support import DATA, EXAMPLE, NLO, PROTON, REPLICAS, close, events, filled, histogram


@pytest.fixture(scope="module")
def client():
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Every third has only the second bin."""
    paths = [tmp_path_factory.getbasetemp() / f"run-{seed}.pgrid" for seed in range(200)]
    for seed, path in enumerate(paths):
        grid = filled(seed)
        (grid if seed % 3 else grid.edit().delete_bins(0).finish()).write(path)
    return paths


def check(path, runs, **options):
    found, expected = partongrid.read(path), partongrid.merge(runs, **options)
    assert found.diff(expected, absolute_tolerance=1e-13) == []
    close(found.convolve(EXAMPLE), expected.convolve(EXAMPLE))
    assert found.descriptor["fills"]["interpolated"] == 200 * len(runs)
    assert os.listdir(path.parent) == [path.name]
    return found.convolve(EXAMPLE)


@pytest.mark.parametrize("fan_in", [3, 16, 1000])
def test_a_tree_gives_the_weighted_average_of_one_machine(client, runs, tmp_path, fan_in):
    weights = np.random.default_rng(0).uniform(1, 2, 200)
    partongrid.dask.merge(runs, tmp_path / "a.pgrid", weights=weights, average=True, fan_in=fan_in)
    found = check(tmp_path / "a.pgrid", runs, weights=weights, average=True)
    by_bin = weights[:, None] * [[seed % 3 > 0, 1] for seed in range(200)]
    close(
        found,
        np.average([histogram(events(seed)) for seed in range(200)], axis=0, weights=by_bin),
        1e-3,
    )


def test_a_worker_that_is_killed_half_way_changes_nothing(client, runs, tmp_path, tmp_path_factory):
    class Killer(WorkerPlugin):
        """Ends the first worker that finishes 12 of the 68 tasks, before it can say so."""

        def __init__(self, mark):
            self.mark, self.done = mark, 0

        def transition(self, key, start, finish, **more):
            self.done += (start, finish) == ("executing", "memory")
            if self.done == 12 and not os.path.exists(self.mark):
                os.mkdir(self.mark)
                os.kill(os.getpid(), signal.SIGKILL)

    mark = tmp_path_factory.getbasetemp() / "killed"
    client.register_plugin(Killer(str(mark)), name="killer")
    partongrid.dask.merge(runs, tmp_path / "a.pgrid", fan_in=4, client=client)
    client.unregister_worker_plugin("killer")
    assert mark.exists()
    check(tmp_path / "a.pgrid", runs)


def test_a_bad_input_is_named_and_nothing_is_written(client, runs, tmp_path, tmp_path_factory):
    with pytest.raises(partongrid.GridNotFoundError, match="gone.pgrid"):
        partongrid.dask.merge([*runs[:20], tmp_path / "gone.pgrid"], tmp_path / "a.pgrid", fan_in=4)
    other = tmp_path_factory.getbasetemp() / "other.pgrid"
    filled(0, convolutions=[2212, -2212]).write(other)
    with pytest.raises(
        partongrid.IncompatibleError, match="4 grids from .*run-0.pgrid on and /.*other"
    ):
        partongrid.dask.merge([*runs[:4], other], tmp_path / "a.pgrid", fan_in=4)
    assert os.listdir(tmp_path) == []


def test_the_output_may_be_an_input_and_warnings_reach_the_client(client, tmp_path):
    paths = [tmp_path / f"{name}.pgrid" for name in "abc"]
    for path in paths:
        filled(1, mode="exact", metadata={"job": path.name}).write(path)
    with pytest.raises(partongrid.GridExistsError):
        partongrid.dask.merge(paths, paths[0])
    with pytest.warns(partongrid.GridWarning, match="job|same entries") as said:
        partongrid.dask.merge(paths, paths[0], overwrite=True, fan_in=2)
    assert {"job" in str(own.message) for own in said} == {True, False}
    close(partongrid.read(paths[0]).convolve(EXAMPLE), 3 * histogram(events(1)))


def test_runs_of_different_tasks_are_compared(client, runs, tmp_path):
    filled(1).write(tmp_path / "again.pgrid")
    paths = [*runs[:30], tmp_path / "again.pgrid"]
    with pytest.warns(partongrid.GridWarning, match="again.pgrid.*same entries.*run-1.pgrid"):
        partongrid.dask.merge(paths, tmp_path / "a.pgrid", average=True, fan_in=3)


def test_many_grids_with_many_members(client, runs):
    paths = [NLO, DATA / "drell-yan.pgrid", *runs[:3]]
    table = partongrid.dask.convolve(paths, REPLICAS, grids_per_task=2, members_per_task=4, xi_r=2)
    assert table.keys() == ["grid", "member", "bin_id", "value"]
    for path in paths:
        rows, expected = (
            table["grid"] == str(path),
            partongrid.read(path).uncertainties(REPLICAS, xi_r=2),
        )
        assert rows.sum() == expected.member_values.size
        close(
            table["value"][rows],
            expected.member_values[table["member"][rows], table["bin_id"][rows]],
        )
    assert partongrid.dask.convolve([NLO], PROTON, members=[3], bins=2)["member"].tolist() == [3]
    with pytest.raises(partongrid.ArgumentError, match="run-0.pgrid: there is no bin 2"):
        partongrid.dask.convolve([NLO, runs[0]], PROTON, bins=2)


def test_one_of_several_sets_is_varied(client, runs):
    table = partongrid.dask.convolve(runs[1:2], f"{REPLICAS},{PROTON}/2", members=[3])
    close(table["value"], partongrid.read(runs[1]).convolve(f"{REPLICAS}/3,{PROTON}/2"))
    with pytest.raises(partongrid.ArgumentError, match="one whole set"):
        partongrid.dask.convolve(runs[1:2], f"{REPLICAS},{PROTON}")


@pytest.mark.filterwarnings("ignore")
def test_a_folder_is_imported_and_evolved_though_one_grid_fails(client, tmp_path):
    (tmp_path / "in/deeper").mkdir(parents=True)
    filled(1).write(tmp_path / "in/a.pineappl.lz4")
    filled(2).write(tmp_path / "in/deeper/b.pineappl.lz4")
    (tmp_path / "in/cut.tab").write_bytes((DATA / "foreign/toy.tab").read_bytes()[:200])
    with pytest.raises(partongrid.InputError, match=r"1 of the 3 grids(.|\n)*cut.tab"):
        partongrid.dask.import_folder(tmp_path / "in", tmp_path / "grids")
    close(
        partongrid.read(tmp_path / "grids/deeper/b.pgrid").convolve(EXAMPLE),
        filled(2).convolve(EXAMPLE),
    )

    theory = {
        "q0": 2,
        "evolution_order": "lo",
        "alphas_value": 0.118,
        "fixed_flavours": 5,
        "alphas": PROTON,
    }
    paths = partongrid.dask.evolve(
        tmp_path / "grids", tmp_path / "fk", ending=".pineappl.lz4", **theory
    )
    assert paths == [str(tmp_path / f"fk/{name}.pineappl.lz4") for name in ("a", "deeper/b")]
    close(
        partongrid.read(paths[1]).convolve(EXAMPLE),
        filled(2).evolve(**theory).convolve(EXAMPLE),
        rtol=1e-10,
    )
    with pytest.raises(partongrid.GridExistsError):
        partongrid.dask.evolve(
            tmp_path / "grids", tmp_path / "fk", ending=".pineappl.lz4", **theory
        )
    with pytest.raises(partongrid.GridNotFoundError, match=r"in/deeper/b\.tar"):
        partongrid.dask.evolve(tmp_path / "grids", tmp_path / "other", eko=tmp_path / "in")
