"""A closed pipe and a full disk."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import poolmarket as pm

needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full here")
# Tables go through rich, JSON through print, and help through typer.
PRINTERS = ["run three-unit", "run three-unit --json", "--help"]


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return os.fdopen(writing, "w")


def run_into(stream, cli, command, name="stdout"):
    with stream, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, name, stream)
        return cli(*command.split())


@pytest.mark.parametrize("command", PRINTERS)
def test_a_closed_pipe_is_no_failure(cli, command):
    done = run_into(closed_pipe(), cli, command)
    assert (done.status, done.err) == (0, "")


def test_a_closed_pipe_changes_neither_the_files_nor_the_status(cli):
    run_into(closed_pipe(), cli, "sweep duopoly --vary market.gap=0 --jobs 1 --report page.html")
    assert Path("page.html").exists()
    short = "run three-unit --set load.town.mw=[9000,9000,9000]"
    assert run_into(closed_pipe(), cli, short, "stderr").status == 3


def test_python_itself_says_nothing_of_a_closed_pipe():
    with closed_pipe() as pipe:
        command = [sys.executable, "-m", "poolmarket", "--version"]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (0, b"")


@needs_full_device
@pytest.mark.parametrize("command", PRINTERS)
def test_standard_output_on_a_full_disk_is_one_error(cli, command):
    done = run_into(Path("/dev/full").open("w"), cli, command)  # noqa: SIM115
    assert done.status == 2
    assert done.err.startswith("error: cannot write to standard output: No space left")
    assert done.err.count("\n") == 1


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EDQUOT, errno.EROFS])
@pytest.mark.parametrize("in_solver", [False, True])
def test_a_disk_that_refuses_a_library_is_no_fault_of_ours(cli, monkeypatch, code, in_solver):
    def refuse(*_, **__):
        error = OSError(code, os.strerror(code), "model.lp")
        if in_solver:
            raise pm.PoolmarketError("solver 'glpk' failed") from error
        raise error

    monkeypatch.setattr(pm, "run", refuse)
    done = cli("run", "three-unit")
    assert done.status == 2
    assert f"cannot write model.lp: {os.strerror(code)}; make room" in done.err


def test_a_workbook_that_does_not_fit_is_one_error(tmp_path):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [
            sys.executable,
            "-B",
            "-m",
            "poolmarket",
            "run",
            "three-bus",
            "--out",
            tmp_path / "a.xlsx",
        ],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 2
    assert "File too large" in done.stderr and "Traceback" not in done.stderr
