"""Threads, Ctrl-C, forks and executors."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import wearline as wl
from dask.distributed import Client

# It would take hours, so it ends only if it is stopped.
ENDLESS = "wl.example('pump').sweep({'repair.median': range(1, 900000)}, until=87600)"


def all_work(executor):
    doubt = {"uncertainty.intervals.working.scale": [3000, 5000], "equipment": None}
    pump = wl.example("pump").replace(doubt)
    results = [
        pump.sweep({"repair.median": np.linspace(2, 9, 70)}, until=100, executor=executor),
        pump.solve(5000, points=4, bands=True, executor=executor),
        wl.example("fleet").solve(400, points=4, executor=executor),
        wl.example("station").sweep({"units.pump.count": [2, 3, 4]}, executor=executor),
    ]
    return [result.to_dict() for result in results]


@pytest.fixture(scope="module")
def local():
    return all_work(None)


def test_threads_and_forked_processes_give_identical_results(local):
    with ThreadPoolExecutor(1) as threads:
        assert all_work(threads) == local
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("fork")) as processes:
        assert all_work(processes) == local


def test_a_dask_cluster_gives_identical_results(local):
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        assert all_work(client) == local
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 100


class Interrupted:
    """An executor that gets Ctrl-C at its third job."""

    def __init__(self, executor):
        self.executor, self.futures = executor, []

    def submit(self, function, job):
        if len(self.futures) == 2:
            raise KeyboardInterrupt
        self.futures.append(self.executor.submit(function, job))
        return self.futures[-1]


def test_a_sweep_that_is_repeated_after_ctrl_c_shares_no_dask_task_with_the_cancelled_one():
    pump, vary = wl.example("pump"), {"repair.median": [4, 5, 6, 7]}
    # Without processes, dask defaults to a protocol whose addresses cannot name a host.
    with Client(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None) as client:
        attempts = [Interrupted(client), Interrupted(client)]
        for attempt in attempts:
            with pytest.raises(KeyboardInterrupt):
                pump.sweep(vary, executor=attempt)
        futures = [future for attempt in attempts for future in attempt.futures]
        assert len({future.key for future in futures}) == 4 and all(future.cancelled() for future in futures)
        assert pump.sweep(vary, executor=client).to_dict() == pump.sweep(vary).to_dict()


def test_the_dask_example_runs(project):
    ran = subprocess.run([sys.executable, project / "examples/python/cluster.py"], capture_output=True, text=True)
    assert "Identical to a local run: True" in ran.stdout, ran.stderr


def test_an_executors_error_comes_through():
    with ThreadPoolExecutor(1) as threads:
        pass
    with pytest.raises(RuntimeError, match="shutdown"):
        wl.example("pump").sweep({"repair.median": [4, 5]}, executor=threads)


def test_other_threads_run_during_a_call_and_ctrl_c_stops_it():
    script = f"""
import os, signal, threading, wearline as wl
# A shell's background job inherits SIGINT as ignored, and Python then installs no handler.
signal.signal(signal.SIGINT, signal.default_int_handler)
def meanwhile():
    print(wl.example('pump').solve(at=0).availability[0], flush=True)
    os.kill(os.getpid(), signal.SIGINT)
threading.Timer(1, meanwhile).start()
try:
    {ENDLESS}
except KeyboardInterrupt:
    print(wl.example('pump').policy().outcome)
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert ran.stdout.split() == ["1.0", "optimum"], ran.stderr
