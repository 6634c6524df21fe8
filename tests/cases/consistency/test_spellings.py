"""Owners and buses that tables spell in several ways."""

import pytest

import poolmarket as pm


@pytest.fixture
def load(tmp_path):
    def read(key, names, more="", town=""):
        rows = (f"G{n},{name},100,{10 * n}\n" for n, name in enumerate(names, 1))
        (tmp_path / "units.csv").write_text(f"name,{key},max_mw,cost.b\n{''.join(rows)}", "utf-8")
        (tmp_path / "c.toml").write_text(
            f'name = "c"\nthermal = {{ file = "units.csv" }}\n{more}\n'
            f'[[load]]\nname = "town"\nmw = [80]\n{town}'
        )
        return pm.load(tmp_path / "c.toml")

    return read


@pytest.mark.parametrize("space", ["  ", "\xa0", "\u202f", "\u3000", " \u200b"])
def test_white_space_makes_no_second_owner(load, space):
    odd = f"North{space}Power"
    case = load("owner", [odd, odd, "North Power", "NorthPower"])
    assert {unit.owner for unit in case.thermal} == {"North Power"}
    assert f"units.csv: owner {odd!r} is read as 'North Power'" in case.source.notes[0]
    assert len(case.source.notes) == 2


@pytest.mark.parametrize("names", [["A  B", "A  B"], ["Site 1 12", "Site 11 2"]])
def test_other_names_stay_as_written(load, names):
    case = load("owner", names)
    assert ([unit.owner for unit in case.thermal], case.source.notes) == (names, ())


def test_letter_case_gets_a_note(load):
    case = load("owner", ["Acme", "ACME"])
    assert [unit.owner for unit in case.thermal] == ["Acme", "ACME"]
    assert "'Acme' and 'ACME' differ only in letter case" in case.source.notes[0]


def test_buses_are_one_across_tables_and_the_case_file(load, tmp_path):
    (tmp_path / "links.csv").write_text(
        "name,from_bus,to_bus,limit_mw\nL,Bus\xa0A,Bus B,30\n", "utf-8"
    )
    case = load("bus", ["Bus A", "BusB"], 'link = { file = "links.csv" }', 'bus = "Bus  B"')
    assert (case.link[0].from_bus, case.link[0].to_bus) == ("Bus A", "Bus  B")
    assert pm.run(case).offer_cost == pytest.approx(30 * 10 + 50 * 20)


def test_two_buses_that_a_link_joins_stay_two(load, tmp_path):
    (tmp_path / "links.csv").write_text("name,from_bus,to_bus,limit_mw\nL,N 1,N1,30\n")
    case = load("bus", ["N 1", "N1"], 'link = { file = "links.csv" }', 'bus = "N1"')
    assert pm.run(case).offer_cost == pytest.approx(30 * 10 + 50 * 20)


def test_a_merged_owner_answers_to_either_spelling(load):
    case = load("owner", ["North Power", "NorthPower", "NorthPower", "South"])
    assert [unit.name for unit in case.without("North Power").thermal] == ["G4"]
