"""A real dask scheduler and worker processes on loopback, each in a folder of its own."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import skipline
from guidance.runtime import cluster
from guidance.runtime.workers import worker_pool

ARGUMENTS = {"cases": 20_000, "seed": 2, "optimal": 4}


@pytest.fixture
def start_dask(tmp_path_factory):
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {
            "PYTHONPATH": str(Path(skipline.__file__).parents[1]),
            "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s",  # dask calls a dead worker for 30 s
        }
        folder = tmp_path_factory.mktemp("machine")
        processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(start_dask, tmp_path):
    announcement = tmp_path / "scheduler.json"
    process = start_dask("scheduler", "--port", "0", "--scheduler-file", str(announcement))
    while process.poll() is None:
        try:
            return json.loads(announcement.read_text())["address"]
        except (FileNotFoundError, ValueError):
            time.sleep(0.1)
    raise AssertionError("the scheduler did not start")


def start_workers(start_dask, scheduler, count):
    from distributed import Client

    workers = [start_dask("worker", scheduler, "--nthreads", "1", "--no-nanny") for _ in range(count)]
    with Client(scheduler, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)
    return workers


def test_a_comparison_takes_its_rivals_and_a_users_file_to_the_cluster(start_dask, scheduler, tmp_path):
    (tmp_path / "mine.py").write_text("def steady(inputs, memory):\n    return 1.0\n")
    laws = ["apollo-guidance", "predictor-corrector", f"{tmp_path / 'mine.py'}:steady"]
    arguments = {"scenario": "msl", "laws": laws, "cases": 300, "optimal": 0}
    local = skipline.compare(out=tmp_path / "local", **arguments)
    start_workers(start_dask, scheduler, 1)
    remote = skipline.compare(out=tmp_path / "remote", scheduler=scheduler, **arguments)
    pd.testing.assert_frame_equal(remote.cases, local.cases, check_exact=True)


def test_a_cluster_gives_the_local_table_even_when_a_worker_is_killed(start_dask, scheduler, tmp_path):
    local = skipline.montecarlo(out=tmp_path / "local", **ARGUMENTS)
    doomed, _ = start_workers(start_dask, scheduler, 2)

    def kill_midway(task, done, total):
        if done > 4000:
            doomed.kill()

    remote = skipline.montecarlo(
        out=tmp_path / "remote", scheduler=scheduler, progress=kill_midway, **ARGUMENTS
    )
    assert doomed.poll() is not None
    pd.testing.assert_frame_equal(remote.cases, local.cases, check_exact=True)
    assert remote.summary == local.summary


def test_a_cluster_that_cannot_do_the_work_says_why(start_dask, scheduler, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(skipline.InputError, match="has no workers"):
        patch.setattr(cluster, "FIRST_WORKER_TIMEOUT_S", 0.2)
        with worker_pool(scheduler=scheduler):
            pass

    (worker,) = start_workers(start_dask, scheduler, 1)
    with worker_pool(scheduler=scheduler) as pool:
        assert list(pool.map(pow, 2, range(5))) == [1, 2, 4, 8, 16]
        monkeypatch.setattr(cluster, "code_digest", lambda: "of another version")
        with pytest.raises(skipline.InputError, match="different version of Skipline"):
            list(pool.map(pow, 2, [1]))
        worker.kill()
        monkeypatch.setattr(cluster, "LOST_WORKERS_TIMEOUT_S", 0.0)
        with pytest.raises(skipline.ComputationError, match="every worker left"):
            list(pool.map(pow, 2, [1]))


def test_an_unreachable_scheduler_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        with pytest.raises(skipline.InputError, match="cannot reach a dask scheduler"):
            skipline.montecarlo(out=tmp_path / "out", scheduler=f"127.0.0.1:{closed.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "127.0.0.1:abc", "127.0.0.1:99999", "bogus://127.0.0.1:1"]
)
def test_a_malformed_address_is_refused_before_any_connection(address):
    with pytest.raises(skipline.InputError, match="not a scheduler address"), worker_pool(scheduler=address):
        pass


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(skipline.InputError, match="extra `cluster`"), worker_pool(scheduler=""):
        pass


def test_another_python_on_a_worker_is_refused():
    def machine(python):
        return {"packages": {"python": python, "distributed": "2025.1.0"}}

    versions = {"client": machine("3.11.7.final.0"), "scheduler": machine("3.11.9.final.0")}
    with pytest.raises(skipline.InputError, match=r"far has Python 3\.12"):
        cluster.check_versions(versions | {"workers": {"far": machine("3.12.1.final.0")}})


def test_a_cluster_maps_the_same_corridor(start_dask, scheduler):
    scenario = skipline.load_scenario(overrides={"corridor.cases": 40})
    local = skipline.corridor(scenario)
    start_workers(start_dask, scheduler, 1)
    remote = skipline.corridor(scenario, scheduler=scheduler)
    pd.testing.assert_frame_equal(remote.paths, local.paths, check_exact=True)
    pd.testing.assert_frame_equal(remote.cases, local.cases, check_exact=True)


def test_a_cluster_flies_the_same_banked_study(start_dask, scheduler, tmp_path, monkeypatch):
    monkeypatch.setattr("skipline.api.montecarlo.write_report", lambda *arguments: None)
    monkeypatch.setattr("sim.campaign.study.rank_drivers", lambda *arguments: {})
    local = skipline.montecarlo("msl", out=tmp_path / "local", cases=40, optimal=2)
    start_workers(start_dask, scheduler, 1)
    remote = skipline.montecarlo("msl", out=tmp_path / "remote", cases=40, optimal=2, scheduler=scheduler)
    pd.testing.assert_frame_equal(remote.cases, local.cases, check_exact=True)


def test_a_workers_running_task_stops_when_the_client_leaves(start_dask, scheduler, tmp_path):
    def task(folder, item):
        from guidance.runtime.stopping import Stopped, stop_if_asked

        (folder / f"started {item}").touch()
        try:
            for _ in range(6000 * item):
                stop_if_asked()
                time.sleep(0.01)
        except Stopped:
            (folder / "stopped").touch()
            raise

    def appears(name):
        return any((tmp_path / name).exists() or time.sleep(0.05) for _ in range(1200))

    start_workers(start_dask, scheduler, 2)
    with worker_pool(scheduler=scheduler) as pool:
        results = pool.map(task, tmp_path, [0, 1])  # kept, since dropping it cancels what has not begun
        next(results)
        assert appears("started 1")
    assert appears("stopped")
    with worker_pool(scheduler=scheduler) as pool:
        assert list(pool.map(divmod, 7, [2])) == [(3, 1)]
