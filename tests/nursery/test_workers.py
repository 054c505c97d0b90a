"""The same numbers wherever the runs are made, and whatever stops them."""

import json
import multiprocessing
import socket
import subprocess
import sys
import time

import distributed
import pandas as pd
import psutil
import pytest

from spatial_shrimp import compare_scenarios, simulate_nursery
from spatial_shrimp.errors import InputError
from spatial_shrimp.io.saved_arrays import SavedArrays
from spatial_shrimp.nursery.model import runs as running
from spatial_shrimp.nursery.model.runs import Runs
from tests.nursery.bays import PATCHY, cells, changed, sample_bay, weather
from workbench.marshes import mapped, ragged, with_river

YEARS = (2010, 2011, 2012)


def timing(progress=lambda share: None, **how):
    """54 blocks: each year's 51 replicates make two."""
    return compare_scenarios(
        cells(PATCHY, YEARS),
        weather(),
        changed(recruitment={"super_individuals": 60}),
        experiment="timing",
        years=YEARS,
        runs=Runs(replicates=51, **how),
        progress=progress,
    ).years


def part_way(action):
    """A watcher of progress that acts once, and the list in which it notes that it has."""
    acted = []

    def progress(share):
        if share > 0.25 and not acted:
            acted.append(share)
            action()

    return progress, acted


def assert_same(one, other):
    pd.testing.assert_frame_equal(one, other, check_exact=True)


@pytest.fixture(scope="module")
def alone():
    return timing()


def test_another_seed_gives_other_numbers(alone):
    assert not timing(seed=2).equals(alone)


def test_two_workers_agree_with_one_even_if_one_is_killed(alone):
    others = set(multiprocessing.active_children())
    progress, acted = part_way(
        lambda: (set(multiprocessing.active_children()) - others).pop().kill()
    )
    assert_same(timing(progress, workers=2), alone)
    assert acted
    assert set(multiprocessing.active_children()) <= others


def test_a_dask_cluster_agrees_even_if_a_worker_is_killed(alone):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        bay = with_river(mapped(ragged(200), years=YEARS))
        here, there = (
            simulate_nursery(bay, weather(), scheduler=it)
            for it in (None, cluster.scheduler_address)
        )
        assert_same(here.days, there.days)
        assert_same(here.patches, there.patches)
        progress, acted = part_way(psutil.Process(cluster.workers[0].pid).kill)
        assert_same(timing(progress, scheduler=cluster.scheduler_address), alone)
    assert acted


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr("spatial_shrimp.nursery.model.workers.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours, pytest.raises(InputError, match="No Dask scheduler answers"):
        ours.bind(("127.0.0.1", 0))
        timing(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_stopped_experiment_runs_only_what_is_left(alone, tmp_path, monkeypatch):
    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        timing(part_way(stop)[0], finished=SavedArrays(tmp_path))
    kept = sorted(tmp_path.iterdir())
    kept[0].write_bytes(kept[0].read_bytes()[:100])

    blocks, run_block = [], running.run_block
    monkeypatch.setattr(
        running, "run_block", lambda block: blocks.append(block) or run_block(block)
    )
    assert_same(timing(finished=SavedArrays(tmp_path)), alone)
    assert len(blocks) == 54 - len(kept) + 1 < 54


def test_a_killed_command_takes_its_workers_along_and_then_goes_on(samples, run_tool, tmp_path):
    words = ["experiment", *sample_bay(samples), "--experiment", "timing", "--replicates", "4"]
    command = [sys.executable, "-m", "spatial_shrimp", *words, "--out", tmp_path, "--json"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*command, "--workers", "2"], **quiet) as parent:
        while not any(tmp_path.rglob("*.npz")):
            assert parent.poll() is None
            time.sleep(0.005)
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()

    def is_running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 60
    while any(map(is_running, workers)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(workers) >= 2
    assert not any(map(is_running, workers))

    resumed = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Going on from" in resumed.stderr
    assert json.loads(resumed.stdout)["results"] == run_tool(*words).results


def test_a_job_past_the_limits_is_refused_at_once():
    bay = (cells(years=YEARS), weather(), changed(recruitment={"super_individuals": 10**7}))
    with pytest.raises(InputError, match="past the limit"):
        compare_scenarios(*bay, experiment="timing", years=YEARS, runs=Runs(replicates=100))
