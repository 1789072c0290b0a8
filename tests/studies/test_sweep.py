"""Sweeps, on the local pool and on a local Dask cluster."""

import pandas as pd
import pytest
from distributed import LocalCluster

import siteline
from siteline.scenarios.examples import load_example
from siteline.studies import workers
from tests.helpers import ROOT, command

VARIED = ("-k", "2-3", "--solver", "kmeans", "--seed", "0,4")


def expected():
    return [siteline.solve(load_example("isfahan-22"), k, solver="kmeans", seed=s).cost for k in (2, 3) for s in (0, 4)]


def test_the_pool_gives_what_single_solves_give_and_refusals_are_rows(capsys, tmp_path):
    saved = ROOT / "tests" / "samples" / "version-1.siteline"
    code, _, err = command(capsys, "sweep", "isfahan-22", saved, *VARIED, "--workers", 1, "--out", tmp_path / "t.csv")
    table = pd.read_csv(tmp_path / "t.csv")
    assert code == 0 and "16/16" in err and list(table.cost[:4]) == pytest.approx(expected())
    assert table.scenario.iloc[-1] == "version-1: Closed <b>" and table.error[4:].notna().all()


def test_columns_keep_the_places_that_they_were_released_in():
    table = siteline.sweep(load_example("isfahan-22"), [2, 99], objective="center")
    assert ",".join(table.columns).startswith(
        "scenario,k,solver,distance,mode,seed,facilities,cost,true_cost,total_cost,mean_distance,p90_distance,"
        "max_distance,covered_weight,unserved_weight,lower_bound,stop_reason,seconds,unit,fair_distance,attendance,"
        "error,aversion,"
    )
    assert table.objective_value[0] == table.max_distance[0] and list(table.error.notna()) == [False, True]


@pytest.fixture
def empty_cluster():
    options = {"threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=0, **options) as cluster:
        yield cluster


def test_a_dask_cluster_gives_the_same_once_a_worker_has_joined(empty_cluster, monkeypatch):
    monkeypatch.setattr(workers, "_WORKERS_DUE", 180)
    table = siteline.sweep(
        load_example("isfahan-22"), [2, 3], solver="kmeans", seed=[0, 4], cluster=empty_cluster.scheduler_address,
        progress=lambda said: "no workers" in said and empty_cluster.scale(1),
    )  # fmt: skip
    assert list(table.cost) == pytest.approx(expected())


def test_a_cluster_with_no_workers_says_so_and_ends(capsys, empty_cluster, monkeypatch):
    monkeypatch.setattr(workers, "_WORKERS_DUE", 0.1)
    code, _, err = command(capsys, "sweep", "isfahan-22", *VARIED, "--cluster", empty_cluster.scheduler_address)
    assert code == 2 and "has no workers. Waiting" in err and "Start one with 'dask worker tcp://127.0.0.1" in err


@pytest.mark.parametrize(("flags", "words"), [(("-k", "5-2"), "rising"), (("--seed", "0-999999"), "100,000 runs")])
def test_bad_lists_are_refused(capsys, flags, words):
    code, _, err = command(capsys, "sweep", "isfahan-22", *flags)
    assert code == 2 and words in err
