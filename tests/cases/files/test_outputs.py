"""Each kind of output, cut short at every step of replacing an earlier one."""

import errno
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import pytest
from places import SAVED

import poolmarket as pm
from poolmarket.cases.files.outputs import write_files

OUTPUTS = {
    "run": ("out", lambda case: pm.run(case).save),
    "compare": ("out", lambda case: pm.compare({case.name: case, "same": case}).save),
    "sweep": ("out", lambda case: pm.sweep(case, {"market.gap": [0]}, jobs=1).save),
    "simulate": ("out", lambda case: pm.simulate(case, days=2).save),
    "workbook": ("out.xlsx", lambda case: pm.run(case).save),
    "page": ("out.html", lambda case: pm.run(case).report),
}


COMMANDS = {
    "run": ["run"],
    "compare": ["compare"],
    "sweep": ["sweep", "--vary", "market.gap=0", "--jobs", "1"],
    "simulate": ["simulate", "--days", "2"],
}
MINE = {"notes.txt": b"mine", ".0123456789abcdef.tmp": b"mine", ".poolmarket-mine.lock": b"mine"}


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def tables(folder):
    return {
        name: text for name, text in contents(folder).items() if name.endswith((".csv", ".toml"))
    }


def before_each(patch, names, action):
    def preceded(change):
        def attempt(*arguments, **keywords):
            action()
            return change(*arguments, **keywords)

        return attempt

    for name in names:
        patch.setattr(os, name, preceded(getattr(os, name)))


@pytest.mark.parametrize("is_first", [True, False], ids=["new folder", "earlier result"])
@pytest.mark.parametrize("kind", COMMANDS)
def test_a_kill_at_any_rename_leaves_one_result_and_the_command_succeeds(cli, kind, is_first):
    """A copy of the folder, taken just before a step, is what a kill at that step leaves."""
    command, *flags = COMMANDS[kind]
    Path("out").mkdir()
    if not is_first:
        assert cli(command, "duopoly", *flags, "--out", "out").status == 0
    for name, text in MINE.items():
        Path("out", name).write_bytes(text)
    earlier, killed = tables("out"), []

    def copy():
        killed.append(shutil.copytree("out", Path(f"killed-{len(killed)}")))

    with pytest.MonkeyPatch.context() as patch:
        before_each(patch, ["replace"], copy)
        assert cli(command, "three-unit", *flags, "--out", "out").status == 0
    new = tables("out")
    assert len(killed) > len(earlier) + len(new) and new != earlier
    for folder in killed:
        left = tables(folder)
        assert left.items() <= earlier.items() or left.items() <= new.items()
        if left or not is_first:
            pm.load_result(folder)
            digests = json.loads((folder / "result.json").read_text())["files"]
            assert all(sha256(text).hexdigest() == digests[name] for name, text in left.items())
        assert cli(command, "three-unit", *flags, "--out", folder).status == 0
        assert tables(folder) == new
        assert contents(folder).keys() == contents("out").keys()
        assert MINE.items() <= contents(folder).items()


@pytest.mark.parametrize("kind", OUTPUTS)
def test_a_disk_that_fills_at_any_step_leaves_the_earlier_output_whole(kind, tmp_path):
    name, saver = OUTPUTS[kind]
    saver(pm.load("duopoly"))(tmp_path / name)
    earlier, save = contents(tmp_path), saver(pm.load("three-unit"))
    for failing in itertools.count():
        steps = itertools.count()

        def fill_up(steps=steps, failing=failing):
            if next(steps) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")

        with pytest.MonkeyPatch.context() as patch:
            before_each(patch, ["fsync", "replace"], fill_up)
            try:
                save(tmp_path / name)
                break
            except pm.CaseError as error:
                assert "No space left on device; make room" in str(error)
        left = contents(tmp_path)
        assert earlier.items() <= left.items()
        assert all(name.endswith(".json.gz") for name in left.keys() - earlier.keys())  # new days
    assert failing >= 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_until_the_result_is_whole(stop, tmp_path, monkeypatch):
    result, seen = pm.run("three-unit"), []
    result.save(tmp_path / "whole")
    pm.run("duopoly").save(tmp_path / "out")
    before_each(monkeypatch, ["replace"], lambda: signal.raise_signal(stop))
    usual = signal.signal(stop, lambda *_: seen.append(contents(tmp_path / "out")))
    try:
        result.save(tmp_path / "out")
    finally:
        signal.signal(stop, usual)
    assert seen and all(found == contents(tmp_path / "whole") for found in seen)


WRITER = """
import sys
from pathlib import Path
from poolmarket.cases.files.outputs import replacing
with replacing([Path(sys.argv[1])]) as drafts:
    drafts.append(Path(sys.argv[1]), "half")
    print(flush=True)
    input()
"""


def test_drafts_stay_while_their_writer_lives_and_go_once_it_is_killed(tmp_path):
    command = [sys.executable, "-c", WRITER, tmp_path / "theirs"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        write_files({tmp_path / "ours": "1"})
        assert b"half" in contents(tmp_path).values()
        writer.kill()
    write_files({tmp_path / "ours": "2"})
    assert contents(tmp_path) == {"ours": b"2"}


def test_a_file_system_without_locks_or_hard_links_takes_a_result(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", refuse)
    monkeypatch.setattr(os, "link", refuse)
    for name in ("duopoly", "three-unit"):
        pm.run(name).save(tmp_path)
    assert pm.load_result(tmp_path).benefit["total"] == 9_500
    assert not list(tmp_path.glob(".*"))


def test_the_days_of_a_killed_simulation_without_a_folder_are_removed(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "live"))
    (tmp_path / "live").mkdir()
    live = pm.simulate("duopoly", days=1)
    killed = shutil.copytree(tmp_path / "live", tmp_path / "killed")
    left = set(killed.iterdir())
    pm.simulate("duopoly", days=1)
    live.save(tmp_path / "out")
    monkeypatch.setattr("tempfile.tempdir", str(killed))
    pm.simulate("duopoly", days=1)
    assert left and not left & set(killed.iterdir())


def test_an_earlier_results_files_go_unless_edited_or_read(tmp_path):
    pm.run("three-unit").save(tmp_path)
    (tmp_path / "ledger.csv").write_text("mine")
    pm.sweep(tmp_path / "case.toml", {"market.gap": [0]}, jobs=1).save(tmp_path)
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {"case.toml", "ledger.csv", "producers.csv", "result.json", "runs.csv"}


@pytest.mark.parametrize("study", ["compare", "sweep", "simulate"])
def test_a_folder_of_format_1_is_known_as_ours(study, tmp_path):
    folder = shutil.copytree(SAVED / "studies-1" / study, tmp_path / "out")
    pm.simulate("duopoly", days=1, out=folder)
    assert pm.load_result(folder).case.name == "duopoly"
    assert not (folder / "runs.csv").exists() and not list(folder.glob("1-*"))
