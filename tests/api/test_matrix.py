"""Hop matrices: against single solves, on every kind of executor."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import pandas as pd
import pytest
import shapely
from helpers import PLACES, grid, series, uniform

from ssp_gis import Network, SspError

PAIRS = "--origins", "NAME LIKE 'Peo%'", "--destinations", "NAME LIKE 'Cham%'"


@pytest.fixture(scope="module")
def network():
    return Network(series(uniform(3000)).set_axis([f"s{k}" for k in range(3000)]))


@pytest.fixture
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as local:
        yield local


def labels(count):
    return [f"s{k}" for k in range(count)]


def test_equals_single_solves(network):
    matrix = network.matrix(labels(4), labels(6)[2:])
    assert list(matrix) == ["origin", "destination", "hops", "baseline_hops"] and len(matrix) == 16
    for origin, destination, hops, baseline_hops in matrix.itertuples(index=False):
        corridor = network.corridor(origin, destination)
        assert (hops, baseline_hops) == (corridor.hops, corridor.baseline_hops)
    assert network.matrix([], labels(2)).empty
    with pytest.raises(SspError, match="not a label"):
        network.matrix(["nowhere"], labels(2))


def test_no_way_is_null():
    area = shapely.box(-1, -1, 3.5, 10) | shapely.box(5.5, -1, 10, 10)
    assert Network(series(grid(10)), area=area).matrix([0], [1, 45, 99]).hops.isna().tolist() == [
        False,
        True,
        True,
    ]


@pytest.mark.parametrize("processes", [False, True])
@pytest.mark.slow
def test_any_executor(network, processes):
    fractions = []
    with (
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
        if processes
        else ThreadPoolExecutor(2) as pool
    ):
        matrix = network.matrix(labels(70), labels(3), executor=pool, progress=fractions.append)
    pd.testing.assert_frame_equal(matrix, network.matrix(labels(70), labels(3)))
    assert len(fractions) > 10 and fractions[-1] == 1


@pytest.mark.slow
def test_dask_survives_a_lost_worker_and_sends_the_sites_once(network, cluster):
    with distributed.Client(cluster) as client:
        lost = []

        def lose_a_worker(fraction):
            if fraction > 0.2 and not lost:
                lost.append(cluster.workers[0].pid)
                cluster.workers[0].process.process._process.kill()

        matrix = network.matrix(
            labels(80), labels(5), executor=client.get_executor(), progress=lose_a_worker
        )
        received = client.run(
            lambda dask_worker: len(dask_worker.transfer_incoming_log), on_error="ignore"
        )
    assert lost and max(received.values()) <= 1
    pd.testing.assert_frame_equal(matrix, network.matrix(labels(80), labels(5)))


@pytest.mark.slow
def test_the_command_gives_one_answer_however_it_is_run(cli, cluster, tmp_path):
    for name, words in (
        ("a", ()),
        ("b", ("--jobs", 2)),
        ("c", ("--scheduler", cluster.scheduler_address)),
    ):
        assert cli("matrix", PLACES, *PAIRS, "-o", f"{name}.csv", *words)[0] == 0
    assert len({(tmp_path / f"{name}.csv").read_text() for name in "abc"}) == 1
    assert "Peoria city,Champaign city,10,12,1759000,1712385" in (tmp_path / "a.csv").read_text()


def test_sites_are_named_as_for_a_corridor(illinois):
    network, ends = Network(illinois), illinois[illinois.NAME.str.startswith("Champaign")]
    start = illinois.index[illinois.NAME == "Peoria city"][0]
    for origins, destinations in (
        ({"NAME": "Peoria city"}, [{"NAME": "Champaign city"}]),
        ([illinois.geometry[start]], ends),
        (illinois.loc[start], ends.geometry.to_crs(3857)),
    ):
        assert network.matrix(origins, destinations).to_numpy().tolist() == [
            [start, ends.index[0], 10, 12]
        ]
    with pytest.raises(SspError, match="none stands"):
        network.matrix([shapely.Point(-89.2, 40.15)], ends)
    with pytest.raises(SspError, match="executor must be"):
        network.matrix(ends, ends, executor=2)


@pytest.mark.slow
def test_a_subclass_of_dasks_client(network, cluster):
    class Ours(distributed.Client):
        pass

    with Ours(cluster) as client:
        matrix = network.matrix(labels(3), labels(3), executor=client)
    pd.testing.assert_frame_equal(matrix, network.matrix(labels(3), labels(3)))
