"""The bundled case `utility` has what its heading and its guide say."""

import numpy as np
import openpyxl
import pytest
from scipy.optimize import linprog

import poolmarket as pm
from poolmarket.output.case_workbook import write_new_workbook


@pytest.fixture(scope="module")
def case():
    return pm.load("utility")


def test_carbon_at_50_puts_every_ccgt_before_every_coal_unit(case):
    fuels = {fuel.name: fuel for fuel in case.fuel}

    def costs(technology, carbon):
        return [
            u.heat_rate * (fuels[u.fuel].price + carbon * fuels[u.fuel].co2_t) + u.variable_cost
            for u in case.thermal
            if u.technology == technology
        ]

    assert max(costs("coal", 0)) < min(costs("CCGT", 0))
    assert max(costs("CCGT", 0)) < min(costs("OCGT", 0))
    assert max(costs("CCGT", 50)) < min(costs("coal", 50))


def test_the_farms_share_one_weather(case):
    assert [list(farm.probabilities) for farm in case.wind] == [[0.25, 0.5, 0.25]] * 2


def test_the_load_can_be_served_with_no_wind_whichever_line_is_lost(case):
    """One dispatch for each hour, within every limit before and after each loss."""
    buses = sorted({line.from_bus for line in case.line} | {line.to_bus for line in case.line})
    factors, limits = [], []
    for lost in (None, *case.line):
        lines = [line for line in case.line if line is not lost]
        ends = np.array([[(b == k.from_bus) - (b == k.to_bus) for b in buses] for k in lines])
        assert np.linalg.matrix_rank(ends) == len(buses) - 1
        weighted = ends / np.array([[line.reactance] for line in lines])
        factors.extend(weighted @ np.linalg.pinv(ends.T @ weighted))
        limits.extend(line.limit_mw for line in lines)
    factors, limits = np.array(factors), np.array(limits)
    at_bus = np.array([[unit.bus == bus for unit in case.thermal] for bus in buses])
    load = np.zeros((case.periods, len(buses)))
    for each in case.load:
        load[:, buses.index(each.bus)] += each.mw
    most = {unit.name: unit.max_mw for unit in case.thermal}
    most |= {outage.plant: outage.max_mw for outage in case.outage}
    for mw in load:
        found = linprog(
            np.zeros(len(most)),
            A_ub=np.vstack([factors @ at_bus, -factors @ at_bus]),
            b_ub=np.concatenate([limits + factors @ mw, limits - factors @ mw]),
            A_eq=np.ones((1, len(most))),
            b_eq=[mw.sum()],
            bounds=[(u.min_mw if u.must_run else 0, most[u.name]) for u in case.thermal],
        )
        assert found.success


def test_its_workbook_is_the_same_case_and_takes_new_scenarios(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path, notes = write_new_workbook("mine", "utility")
    assert not notes
    assert pm.load(path) == case.set("name", "mine")
    assert "made-up" in path.read_text()
    assert len(path.read_text().splitlines()) < 40

    book = openpyxl.load_workbook("mine.xlsx")
    book["scenarios"].delete_rows(2)
    book["scenarios"]["B2"] = 0.75
    book.save("mine.xlsx")
    assert list(pm.load(path)["moor-wind"].probabilities) == [0.75, 0.25]
