"""The same table from worker processes and from a real cluster, whatever is killed on the way."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import poolmarket as pm
from poolmarket.output.saving.fingerprint import software
from poolmarket.studies.sweep import task
from poolmarket.studies.sweep.workers import cluster

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
VARY = {
    "load.town.mw": [{"file": "load.csv"}, [80, 120, 190]],
    "thermal.gas.max_mw": [-1, 0, 50, 60, 70, 80],
    "pricing": ["marginal", "relaxed"],
}
# A script with no __main__ guard, and a strategy of its own, in which HiGHS has already run.
SCRIPT = f"""
import os, signal, sys, time
import poolmarket as pm

class Truthful:
    fingerprint = "1"

    def offers(self, portfolio, context):
        print("this must not reach the parent's pipe")
        if sys.argv[0] == "-c" and portfolio[0].peak_mw == 50:
            assert os.environ["OPENBLAS_NUM_THREADS"] == "1"
            if not os.path.exists("killed"):
                open("killed", "w").close()
                os.kill(os.getpid(), signal.SIGKILL)
        if sys.argv[0] == "-c" and portfolio[0].peak_mw == 70 and context.demand_mw[0] == 90:
            time.sleep(float(os.environ["STALL"]))
        return [unit.offer(context) for unit in portfolio]

def progress(done, total):
    if done == 22 and os.environ["STALL"] != "0":
        os.kill(os.getpid(), signal.SIGKILL)

pm.run("three-unit")
case = pm.load("three-unit").set("thermal.gas.strategy", Truthful())
print(pm.sweep(case, {VARY!r}, out="out", jobs=2, progress=progress).reused)
"""


@pytest.fixture
def serial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("load.csv").write_text("MW\n90\n150\n230\n")
    sweep = pm.sweep("three-unit", VARY, out="serial", jobs=1)
    assert set(sweep.runs.status) == {"optimal", "invalid", "infeasible"}
    return tables("serial")


def tables(folder):
    return [Path(folder, name).read_bytes() for name in ("runs.csv", "producers.csv")]


def test_a_script_loses_a_worker_is_killed_itself_and_resumes(serial):
    Path("script.py").write_text(SCRIPT)

    def script(stall):
        # Workers hold its standard error open, so this returns only once they have all gone.
        env = os.environ | {"STALL": stall, "OPENBLAS_NUM_THREADS": "2"}
        command = [sys.executable, "script.py"]
        return subprocess.run(command, env=env, capture_output=True, text=True, timeout=100)

    killed = script("150")
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    assert Path("killed").exists() and "Traceback" not in killed.stderr
    assert script("0").stdout.split()[-1] == "20"  # two more name a file and are invalid at once
    assert tables("out") == serial


def test_a_run_that_kills_every_worker_is_one_failed_row():
    class Fatal:
        def offers(self, portfolio, context):
            os.kill(os.getpid(), signal.SIGKILL)

    runs = pm.sweep("three-unit", {"thermal.gas.strategy": [Fatal(), "truthful"]}, jobs=2).runs
    assert runs.status.tolist() == ["failed", "optimal"] and "died 3 times" in runs.reason[0]


@pytest.fixture
def dask(tmp_path):
    """Starts `dask ...` on the loopback, each in an empty folder of its own."""
    pytest.importorskip("distributed")
    started = []

    def start(*arguments):
        folder = tmp_path / f"machine-{len(started)}"
        folder.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        env = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        command = [sys.executable, "-m", "dask", *map(str, arguments), *local]
        started.append(subprocess.Popen(command, cwd=folder, env=env))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_a_cluster_gives_the_same_table_though_client_and_worker_are_killed(
    serial, dask, monkeypatch
):
    from distributed import Client

    found = Path("scheduler.json").absolute()
    dask("scheduler", "--port", 0, "--scheduler-file", found)
    deadline = time.monotonic() + 60
    while not (found.exists() and found.read_text().endswith("}")):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    address = json.loads(found.read_text())["address"]

    def sweep(**options):
        return pm.sweep("three-unit", VARY, out="out", **{"scheduler": address} | options)

    with Client(address, set_as_default=False) as client:
        with monkeypatch.context() as patch, pytest.raises(pm.CaseError, match="has no workers"):
            patch.setattr(cluster, "CONNECT_SECONDS", 0.2)
            sweep(scheduler=client)
        workers = [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        client.wait_for_workers(2, timeout=60)
        with monkeypatch.context() as patch, pytest.raises(pm.CaseError, match="install poolm"):
            patch.setattr(pm, "__version__", "99")
            software.cache_clear()
            try:
                sweep(scheduler=client)
            finally:
                software.cache_clear()

    doomed = (
        f"import os, poolmarket as pm; pm.sweep('three-unit', {VARY!r}, out='out', scheduler="
        f"{address!r}, progress=lambda done, total: done == 5 and os.kill(os.getpid(), 9))"
    )
    assert subprocess.run([sys.executable, "-c", doomed], timeout=100).returncode == -9

    def kill_one(done, total):
        if done == 8:
            workers[0].kill()

    assert sweep(progress=kill_one).reused == 3  # and two were invalid at once
    assert workers[0].wait(10) == -signal.SIGKILL
    assert tables("out") == serial


def test_a_worker_that_joins_late_with_another_version_runs_nothing():
    assert "install the same everywhere" in str(task.run_packed("poolmarket 99", b"", b""))


def test_no_scheduler_and_no_dask_are_explained(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        arguments = ("sweep", "three-unit", "--vary", "market.gap=0", "--scheduler", address)
        done = cli(*arguments)
        assert done.status == 2 and f"cannot reach a scheduler at {address}" in done.err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "pip install distributed" in cli(*arguments).err
