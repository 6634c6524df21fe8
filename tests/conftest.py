import json
import os
import sys
from dataclasses import dataclass
from functools import cache

import pytest
import typer.main
from places import ROOT

from poolmarket.cli import main

built_once = cache(typer.main.get_command)  # or else each call builds every command again


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Run the command in this process, from an empty folder, on an 80-column screen."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(os, "_exit", sys.exit)
    monkeypatch.setattr(typer.main, "get_command", built_once)

    def run(*arguments):
        capfd.readouterr()
        monkeypatch.setattr(sys, "argv", ["poolmarket", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Done(ending.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def remembered_solves(monkeypatch):
    """For tests that clear the same large days as others do. Not for tests of the search itself."""
    from remembered import solve_once

    monkeypatch.setattr("poolmarket.market.model.solvers.highs.Highs.solve", solve_once)


@pytest.fixture(scope="session")
def data_folder():
    def find(name):
        folder = ROOT / os.environ.get("POOLMARKET_DATA", "../shared/data") / name
        if not folder.is_dir():
            pytest.skip(f"{name} is not here; set POOLMARKET_DATA to the folder that holds it")
        return folder.resolve()

    return find


@pytest.fixture(scope="session")
def pglib_uc(data_folder):
    return data_folder("pglib-uc")
