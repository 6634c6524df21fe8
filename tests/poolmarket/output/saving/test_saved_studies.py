"""Studies saved at format 1 open in every later release. Never save these samples anew."""

from pathlib import Path

import pytest
from places import ROOT

import poolmarket as pm

SAVED = ROOT / "tests" / "saved" / "studies-1"

# three-unit has the tutorial's figures. In duopoly East asks 40 and sells 30 MW, West 100, at a
# cost of 20. The island builds 50,000 m² at 0.10 a day, and burns 60 MWh at 200.
FIGURES = {
    "compare": (lambda c: c.benefit.loc["total"], [9_500, 2 * 100 * (90 - 20)]),
    "sweep": (lambda s: s.runs["load_payment"], [21_100, 11_600]),
    "simulate": (lambda s: s.schedule["gas"], [0, 40, 80] * 2),
    "sizing": (lambda s: s.front["daily_cost"], [5_000 + 12_000, 0]),
    "market-power": (lambda m: m.owners["profit"], [30 * 20, 100 * 20]),
    "best-response": (lambda b: b.market_power.owners["profit"], [30 * 20, 100 * 20]),
    "learn": (lambda learning: learning.deviations["East"], [0, 30 * 20]),
}


@pytest.mark.parametrize("study", FIGURES)
def test_it_opens_and_gives_its_page(cli, study):
    figure, expected = FIGURES[study]
    assert figure(pm.load_result(SAVED / study)).tolist() == pytest.approx(expected)
    assert cli("report", str(SAVED / study), "--out", "page.html").status == 0
    assert "<table" in Path("page.html").read_text(encoding="utf-8")
