"""Cases with independently computed answers: NAME.toml, and its runs in NAME.expect.json."""

import json
import math
from functools import reduce

import pytest
from places import ROOT

import poolmarket as pm

CHECKS = ROOT / "tests" / "checks"
RUNS = [
    pytest.param(file, run, id=f"{file.name.split('.')[0]}-{number}")
    for file in sorted(CHECKS.rglob("*.expect.json"))
    for number, run in enumerate(json.loads(file.read_text()), 1)
]


def holds(got, want, tolerance):
    match want:
        case None:
            return True
        case str():
            return got == want
        case list():
            pairs = zip(got, want, strict=True)
            return len(got) == len(want) and all(holds(*pair, tolerance) for pair in pairs)
        case dict():
            return (
                want.get("min", -math.inf) - tolerance
                <= got
                <= want.get("max", math.inf) + tolerance
            )
    return got == pytest.approx(want, abs=tolerance, rel=0)


@pytest.mark.parametrize(("file", "run"), RUNS)
def test_known_answer(cli, monkeypatch, file, run):
    monkeypatch.chdir(file.parent)
    case = run.get("case", file.name.replace(".expect.json", ".toml"))
    done = cli(run.get("command", "run"), case, *run.get("args", []), "--json")
    assert done.status == run.get("exit", 0), done.err
    for word in run.get("message_has", []):
        assert word.lower() in done.err.lower()
    for path, want in run.get("expect", {}).items():
        got = reduce(dict.__getitem__, path.split("."), done.json)
        assert holds(got, want, run.get("tolerance", 0.01)), f"{path}: {got}, not {want}"


@pytest.mark.parametrize("name", ["ten-unit-pool", "six-unit", "kazarlis-10"])
def test_bundled_case_is_the_checked_one(name):
    checked = pm.load(CHECKS / "papers" / f"{name}.toml")
    assert pm.load(name) == checked.set("market.gap", 0)
