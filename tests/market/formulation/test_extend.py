import pyomo.environ as pyo
import pytest
from small import case, energy_prices, store, unit

import poolmarket as pm

TWO = case([80, 80], unit("coal", 100, 10), unit("gas", 100, 30))


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_added_rows_bind_the_schedule_and_the_prices(solver):
    def quota(model):
        model.quota = pyo.Constraint(expr=sum(model.mw["coal", t] for t in model.periods) <= 100)

    result = pm.run(TWO, extend=quota, solver=solver)
    assert result.offer_cost == 100 * 10 + 60 * 30
    assert energy_prices(result) == [30, 30]
    assert result.violations == []


def test_on_is_a_real_decision_even_for_a_unit_without_fixed_costs():
    def one_at_a_time(model):
        model.on["coal", 1].fix(0)
        model.one = pyo.Constraint(
            model.periods, rule=lambda m, t: m.on["coal", t] + m.on["gas", t] == 1
        )

    result = pm.run(TWO, extend=one_at_a_time)
    assert result.on.to_dict("list") == {"coal": [0, 1], "gas": [1, 0]}


def test_own_integer_variables():
    def in_lots_of_30(model):
        model.lots = pyo.Var(model.periods, domain=pyo.NonNegativeIntegers)
        model.whole = pyo.Constraint(
            model.periods, rule=lambda m, t: m.mw["coal", t] == 30 * m.lots[t]
        )

    result = pm.run(TWO, extend=in_lots_of_30)
    assert result.schedule["coal"].tolist() == [60, 60]
    assert energy_prices(result) == [30, 30]


def test_every_promised_quantity():
    def pin(model):
        model.stored_mwh["lake", 1].fix(60)
        model.mw["W", 1].setub(4)
        model.reserve_mw["gas", 2].setlb(3)
        model.half = pyo.Constraint(expr=model.mw["gas", 2] >= 0.5 * model.mw["town", 2])

    extra = {"storage": [store()], "wind": [{"name": "W", "max_mw": 9}], "reserve.mw": 3}
    result = pm.run(TWO.set_all(extra), extend=pin)
    assert result.schedule[["lake", "W", "gas"]].to_numpy().tolist() == [[-10, 4, 0], [10, 9, 40]]
    assert result.reserve_mw.loc[2, "gas"] == 3


def test_an_impossible_row_is_named():
    def impossible(model):
        model.too_much = pyo.Constraint(expr=model.mw["coal", 1] >= 90)

    with pytest.raises(pm.InfeasibleError, match="constraint too_much from extend, by 10"):
        pm.run(TWO, extend=impossible)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (lambda m: pyo.Constraint(expr=m.mw["coal", 1] ** 2 <= 9), "not linear"),
        (lambda m: pyo.Objective(expr=m.mw["coal", 1]), "Objective"),
    ],
)
def test_what_cannot_be_honoured_is_refused(part, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.run(TWO, extend=lambda model: model.add_component("part", part(model)))


@pytest.mark.parametrize(
    ("extend", "words"),
    [
        (lambda m: m.mw["coal", 1] <= 9, "not a constraint yet"),
        (lambda m: setattr(m, "cap", m.mw["coal", 1] <= 9), "not a constraint yet"),
        (lambda m: setattr(m.mw["coal", 1], "domain", pyo.Integers), "cannot be made whole"),
        (lambda m: m.mw["coal", 1].fix(), "no value"),
    ],
)
def test_a_slip_is_never_passed_over(extend, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.run(TWO, extend=extend)


def cap_coal(model):
    model.mw["coal", 2].setub(110)


@pytest.mark.parametrize(
    "options",
    [{"pricing": "convex-hull"}, {"pricing": "average-incremental"}, {"lost_opportunity": True}],
)
def test_what_takes_units_one_at_a_time_refuses_added_rows(options):
    with pytest.raises(pm.CaseError, match="cannot honour the rows of extend"):
        pm.run("three-bus", extend=cap_coal, **options)


@pytest.mark.parametrize("pricing", ["marginal", "relaxed"])
def test_added_rows_and_line_limits_hold_together(pricing):
    # Below 120 MW of coal the weak line has room, so gas prices the whole loop.
    result = pm.run("three-bus", extend=cap_coal, pricing=pricing)
    assert result.prices.loc[2].to_dict() == {"city": 50, "hill": 50, "island": 120, "port": 50}
    assert pm.run("three-bus", extend=lambda _: None, pricing=pricing).prices.loc[2, "city"] == 80
