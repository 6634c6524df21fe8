"""Each kind of output, cut short at every step of replacing an earlier one."""

import itertools
import os
import shutil

import pytest
from places import SAVED

import poolmarket as pm

OUTPUTS = {
    "run": ("out", lambda case: pm.run(case).save),
    "compare": ("out", lambda case: pm.compare({case.name: case, "same": case}).save),
    "sweep": ("out", lambda case: pm.sweep(case, {"market.gap": [0]}, jobs=1).save),
    "simulate": ("out", lambda case: pm.simulate(case, days=2).save),
    "workbook": ("out.xlsx", lambda case: pm.run(case).save),
    "page": ("out.html", lambda case: pm.run(case).report),
}


def contents(folder):
    """Without drafts. A workbook holds the time, and a page the random names of its figures."""
    return {
        path.relative_to(folder): None if path.stem == "out" else path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".tmp"
    }


def cut_short(save, place, steps, is_kill):
    """Save with only so many changes to the disk; say whether that was too few."""
    count = itertools.count()

    def limited(change):
        def attempt(*arguments, **keywords):
            step = next(count)
            if is_kill and step >= steps:  # nor can a killed process tidy up
                raise SystemExit
            if step == steps:
                raise OSError(28, "No space left on device")
            return change(*arguments, **keywords)

        return attempt

    with pytest.MonkeyPatch.context() as patch:
        for name in ("unlink", "replace") if is_kill else ("fsync", "replace"):
            patch.setattr(os, name, limited(getattr(os, name)))
        try:
            save(place)
        except (SystemExit, pm.CaseError):
            return True
    return False


@pytest.mark.parametrize("is_kill", [True, False], ids=["kill", "full disk"])
@pytest.mark.parametrize("kind", OUTPUTS)
def test_an_output_that_was_cut_short_can_be_written_again(kind, is_kill, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)  # for speed
    name, saver = OUTPUTS[kind]
    earlier, whole = tmp_path / "earlier", tmp_path / "whole"
    saver(pm.load("duopoly"))(earlier / name)
    save = saver(pm.load("three-unit"))
    save(shutil.copytree(earlier, whole) / name)
    for steps in itertools.count():
        folder = shutil.copytree(earlier, tmp_path / "cut")
        if not cut_short(save, folder / name, steps, is_kill):
            break
        save(folder / name)
        assert contents(folder) == contents(whole)
        shutil.rmtree(folder)
    assert steps >= 2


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
