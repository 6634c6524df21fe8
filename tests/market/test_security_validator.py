"""The validator's checks of outages, interfaces and soft limits, against a plain power flow."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small import unit

import poolmarket as pm
from poolmarket.market.network.outages import Outages
from poolmarket.market.network.ratings import Ratings

BUSES = 7


def mesh(seed):
    """A ring with chords, a twin line and a spur, and a schedule that ignores its limits."""
    random = np.random.default_rng(seed)
    ends = [(n, (n + 1) % 6) for n in range(6)] + [(0, 3), (4, 1), (1, 0), (5, 6)]
    lines = [
        {
            "name": f"L{at}",
            "from_bus": f"b{a}",
            "to_bus": f"b{b}",
            "reactance": random.uniform(0.05, 0.3),
            "phase_shift_degrees": 2.0 * (at == 6),
            "limit_mw": random.uniform(20, 60),
        }
        | ({"emergency_mw": random.uniform(30, 70, 2).tolist()} if at % 2 else {})
        for at, (a, b) in enumerate(ends)
    ]
    load_mw = random.uniform(10, 50, (BUSES, 2))
    loads = [{"name": f"d{n}", "bus": f"b{n}", "mw": mw.tolist()} for n, mw in enumerate(load_mw)]
    case = pm.Case(
        name="mesh",
        market={"pricing": "highest-offer"},
        load=loads,
        thermal=[unit("G", 1000, 10, bus="b0")],
        line=lines,
        security={"outages": "all"},
    )
    net_mw = -load_mw
    net_mw[0] += load_mw.sum(axis=0)
    return case, pd.DataFrame({"G": load_mw.sum(axis=0)}), net_mw


def plain_flows(lines, net_mw):
    incidence = np.zeros((len(lines), BUSES))
    for row, line in zip(incidence, lines, strict=True):
        row[[int(line.from_bus[1]), int(line.to_bus[1])]] = 1, -1
    per_radian = np.array([[100 / line.reactance] for line in lines])
    shift = np.radians([[line.phase_shift_degrees] for line in lines])
    admittance = incidence.T @ (per_radian * incidence)
    angle = np.linalg.pinv(admittance) @ (net_mw + incidence.T @ (per_radian * shift))
    return per_radian * (incidence @ angle - shift)


def overloads_mw(case, net_mw):
    """By line, outage and period, from a network that is built again for each outage."""
    found = {}
    for lost in [None, *(line.name for line in case.line[:-1])]:  # the last is the spur
        lines = [line for line in case.line if line.name != lost]
        for line, mw in zip(lines, plain_flows(lines, net_mw), strict=True):
            limit_mw = (lost and line.emergency_mw) or line.limit_mw
            for t, over_mw in enumerate(np.abs(mw) - limit_mw, 1):
                if over_mw > 0:
                    found[line.name, lost, t] = over_mw
    return found


@pytest.mark.parametrize("seed", range(4))
def test_each_line_that_an_outage_overloads_is_reported_with_its_worst_outage(seed):
    case, schedule, net_mw = mesh(seed)
    after = {key: mw for key, mw in overloads_mw(case, net_mw).items() if key[1]}
    found = [v for v in pm.settle(case, schedule)._outcome.violations if v.rule == "outage"]
    assert found
    assert {(v.participant, v.period) for v in found} == {(name, t) for name, _, t in after}
    for each in found:
        own = {k[1]: mw for k, mw in after.items() if k[::2] == (each.participant, each.period)}
        named = each.message.removeprefix("after the outage of ").split(",")[0]
        assert own[named] == pytest.approx(max(own.values()))


@pytest.mark.parametrize("seed", range(4))
def test_soft_limits_are_listed_and_charged_but_break_no_rule(seed):
    case, schedule, net_mw = mesh(seed)
    expected = overloads_mw(case, net_mw)
    result = pm.settle(case.set("security.overload_price", 7), schedule)
    listed = {limit[:3]: limit.overload_mw for limit in result._outcome.binding}
    assert listed == pytest.approx(expected, abs=1e-5)
    assert result.offer_cost - result.true_cost == pytest.approx(7 * sum(expected.values()))
    assert not result._outcome.violations
    assert any("soft limits are passed" in note for note in result.notes)


def test_an_interface_is_checked_in_both_directions():
    case, schedule, net_mw = mesh(0)
    spur_mw = -net_mw[6]
    limits = {"min_mw": [1 - 2 * spur_mw[0], -500], "max_mw": [0, -1 - 2 * spur_mw[1]]}
    case = case.add(interface={"name": "spur", "lines": {"L9": -2}} | limits)
    found = [v for v in pm.settle(case, schedule)._outcome.violations if v.rule == "interface"]
    assert [(v.period, v.message.split("; ")[1][:6]) for v in found] == [
        (1, "min_mw"),
        (2, "max_mw"),
    ]


def test_an_operator_that_overlooks_outages_is_caught(monkeypatch):
    monkeypatch.setattr(Outages, "near_limits", lambda *_: iter(()))
    case, schedule, _ = mesh(0)
    assert "outage" in {v.rule for v in pm.settle(case, schedule)._outcome.violations}
    soft = pm.settle(case.set("security.overload_price", 7), schedule)
    assert [v.rule for v in soft._outcome.violations] == ["overload"]


def test_overloads_that_are_measured_wrongly_are_caught(monkeypatch):
    reached = Ratings.reached

    def a_little_more(*arguments):
        limits = reached(*arguments)
        return replace(limits, flow_mw=1.001 * limits.flow_mw)

    monkeypatch.setattr(Ratings, "reached", a_little_more)
    case, schedule, _ = mesh(1)
    soft = pm.settle(case.set("security.overload_price", 7), schedule)
    assert [v.rule for v in soft._outcome.violations] == ["overload"]
