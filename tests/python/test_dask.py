"""Studies on a real Dask scheduler with two worker processes."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import pytest
from distributed import Client

import dask_node
import fluidopt
from conftest import PLANT

SCENARIOS = [{"resources.grinder.capacity": 0.9 + k / 20} for k in range(10)] + [
    {"buffers.housing/grind.initial": 10, "buffers.housing/grind.arrival_rate": 99},  # overflows
    {"resources.grinder.capacity": -1},
]


@pytest.fixture
def cluster(tmp_path) -> Iterator[tuple[str, list[subprocess.Popen]]]:
    """The scheduler's address and the workers."""
    dask_node.stay_on_loopback()
    processes = []

    def start(*arguments: str) -> subprocess.Popen:
        words = [sys.executable, dask_node.__file__, *arguments]
        environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        processes.append(
            subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment)
        )
        return processes[-1]

    try:
        address = start().stdout.readline().strip()
        workers = [start(address), start(address)]
        assert all(worker.stdout.readline().startswith("tcp://127.0.0.1") for worker in workers)
        yield address, workers
    finally:
        for process in processes:
            process.kill()
            process.communicate()


def test_results_equal_the_local_ones_though_a_worker_is_killed(cluster, tmp_path):
    address, workers = cluster
    plant = fluidopt.read(PLANT)
    local = fluidopt.sweep(plant, SCENARIOS)
    assert local["status"] == ["solved"] * 10 + ["infeasible", "error"]
    with Client(address, set_as_default=False) as client:
        assert fluidopt.sweep(plant, SCENARIOS, client=client) == local

    # The first worker hangs in its second scenario, so it is killed with work both done and undone.
    victim, marks = workers[0], tmp_path / "marks"
    marks.mkdir()
    victim_id, marks_folder, deadline = victim.pid, str(marks), time.time() + 60
    first_row = threading.Event()

    def solve_or_hang(model):
        if os.getpid() == victim_id:
            done = len(os.listdir(marks_folder))
            Path(marks_folder, str(done)).touch()
            time.sleep(600 * done)
        while (
            len(os.listdir(marks_folder)) < 2
            and time.time() < deadline
            and os.getpid() != victim_id
        ):
            time.sleep(0.02)  # or the other worker might do everything first
        solution = fluidopt.solve(model, threads=1)
        return {"status": solution.status, "cost": solution.cost}

    def kill_when_hanging():
        while not (marks / "1").exists() and time.time() < deadline:
            time.sleep(0.02)
        first_row.wait(60)
        victim.kill()

    killer = threading.Thread(target=kill_when_hanging)
    killer.start()
    table = fluidopt.sweep(
        plant,
        SCENARIOS,
        task=solve_or_hang,
        client=address,
        progress=lambda done, _: done > 1 and first_row.set(),
    )
    killer.join()
    assert (marks / "1").exists()
    assert workers[1].poll() is None
    assert (table["status"], table["cost"]) == (local["status"], local["cost"])
