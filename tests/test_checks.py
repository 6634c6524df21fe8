"""Cases with independently computed answers: NAME.toml, and its runs in NAME.expect.json."""

import json
import math

import pytest
from places import ROOT

import poolmarket as pm

pytestmark = pytest.mark.usefixtures("remembered_solves")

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


def look_up(output, path):
    """A path's parts are keys, which may hold dots themselves, or places in a list, from 0."""
    parts = path.split(".")
    while parts:
        if isinstance(output, list):
            output = output[int(parts.pop(0))]
            continue
        lengths = [n for n in range(1, len(parts) + 1) if ".".join(parts[:n]) in output]
        assert lengths, f"{path}: no {parts[0]!r} among {list(output)}"
        output = output[".".join(parts[: lengths[-1]])]
        parts = parts[lengths[-1] :]
    return output


def test_a_path_may_hold_places_dots_and_spaces():
    output = {"runs": {"St": 1, "St. Anne": {"mw": [10, {"2": 20}]}}}
    assert look_up(output, "runs.St. Anne.mw.1.2") == 20
    with pytest.raises(AssertionError, match="no 'Bob'"):
        look_up(output, "runs.Bob")


@pytest.mark.parametrize(("file", "run"), RUNS)
def test_known_answer(cli, monkeypatch, file, run):
    monkeypatch.chdir(file.parent)
    case = run.get("case", file.name.replace(".expect.json", ".toml"))
    done = cli(run.get("command", "run"), case, *run.get("args", []), "--json")
    assert done.status == run.get("exit", 0), done.err
    message = " ".join(done.err.lower().split())  # errors and notes, which may be wrapped
    for word in run.get("message_has", []):
        assert word.lower() in message
    for path, want in run.get("expect", {}).items():
        got = look_up(done.json, path)
        assert holds(got, want, run.get("tolerance", 0.01)), f"{path}: {got}, not {want}"


@pytest.mark.parametrize("name", ["ten-unit-pool", "six-unit", "kazarlis-10"])
def test_bundled_case_is_the_checked_one(name):
    checked = pm.load(CHECKS / "papers" / f"{name}.toml")
    assert pm.load(name) == checked.set("market.gap", 0)
