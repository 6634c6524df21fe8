"""Families know their axes and owners, and a scope builds them again."""

import numpy as np
import pytest
from random_plants import random_plants_case

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.base.axes import Axis, numbered
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.mps_names import Namer
from poolmarket.market.model.solvers.lp import solve_lp
from poolmarket.market.model.sparse import ALL, MARKET, Model

PAIR = (Axis(["a", "b c"], owners=np.array([0, 1])),)


def test_a_family_added_twice_is_an_error():
    model = Model()
    model.add_variables("mw", PAIR, ALL)
    model.add_rows("limit", PAIR, np.array([True, False]))
    with pytest.raises(ValueError, match="mw is added twice"):
        model.add_variables("mw", PAIR, ALL)
    with pytest.raises(ValueError, match="limit is added twice"):
        model.add_rows("limit", PAIR, ALL)


def test_members_that_do_not_fit_the_axes_are_an_error():
    with pytest.raises(ValueError, match="broadcast"):
        Model().add_variables("mw", PAIR, np.ones(3, dtype=bool))


def test_scopes_hold_the_same_families_in_one_problem():
    model = Model()
    for name, demand_mw in [("calm", 12), ("windy", 5)]:
        own = model.scope(name)
        mw = own.add_variables("mw", PAIR, ALL, upper=10, cost=[1, 3])
        own.add_rows("balance", (numbered(1),), ALL, [(1, mw)], equals=demand_mw)
    assert solve_lp(model.problem()).x.tolist() == [10, 2, 5, 0]
    names = Namer().names(model.column_families, 4)
    assert names == ["mw(calm,a)", "mw(calm,b_c)", "mw(windy,a)", "mw(windy,b_c)"]


def test_a_family_may_grow_between_solves():
    model = Model()
    mw = model.add_variables("mw", PAIR, ALL, upper=10, cost=-1)
    for name, at, most_mw in [("b", 1, 3), ("a", 0, 4)]:
        model.add_terms(model.append_rows("limit", [name], lower=0, upper=most_mw), [(1, mw[at])])
    assert solve_lp(model.problem()).x.tolist() == [4, 3]
    assert Namer().names(model.row_families, 2) == ["limit(b)", "limit(a)"]


@pytest.mark.parametrize("seed", range(30))
def test_a_participants_rows_hold_only_its_own_columns(seed):
    """Otherwise its best response, and convex-hull prices, would be wrong."""
    model = build_day(order_book(pm.Case(**random_plants_case(seed)))).model
    row_owner, column_owner = model.owners()
    entries = model.problem().matrix.tocoo()
    owned = row_owner[entries.row] != MARKET
    assert owned.any()
    assert (row_owner[entries.row] == column_owner[entries.col])[owned].all()


def test_a_family_in_a_scope_can_be_given_slack_later():
    model = Model()
    model.scope("outage").add_rows("limit", (numbered(2),), True, upper=1, soft=True)
    (family,) = model.row_families
    model.scope_of(family).add_slack("limit", under=3, over=5)
    assert model.problem().cost.tolist() == [3, 3, 5, 5]
    assert model.scope("outage").columns["limit.over"].tolist() == [2, 3]
