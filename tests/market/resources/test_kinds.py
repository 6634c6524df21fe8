"""A kind of participant that some part does not know is an error there, never a silent zero."""

from dataclasses import replace

import numpy as np
import pytest

import poolmarket as pm
from poolmarket.agents.assets.asset import Asset
from poolmarket.cases.case import KINDS
from poolmarket.cases.order_book import order_book
from poolmarket.market.base.input_messages import record_type
from poolmarket.market.book.terms import Participant
from poolmarket.market.clearing import clear
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.model.sparse import Model
from poolmarket.market.resources import book_of
from poolmarket.market.validator import validate


def test_an_offer_of_no_known_kind_is_refused():
    with pytest.raises(pm.PoolmarketError, match="'X' makes a Participant, which the operator"):
        book_of(pm.Market(), 1, [Participant(name="X")])


def test_an_asset_must_state_its_true_cost_and_its_next_day():
    day = {"mw": np.ones(2)}
    with pytest.raises(NotImplementedError, match="'X' states no true cost"):
        Asset(name="X").true_costs(day, 1.0)
    with pytest.raises(NotImplementedError, match="'X' states no next day"):
        Asset(name="X").state_after(day, 1.0)


def test_the_validator_does_not_pass_a_kind_that_it_cannot_check():
    book = order_book(pm.load("three-unit"))
    schedule = clear(book, Highs(), Options()).schedule
    strange = replace(book, offers={"tidal": (Participant(name="X"),), **book.offers})
    with pytest.raises(pm.PoolmarketError, match="no rules for tidal 'X'"):
        validate(strange, schedule)


def test_two_days_in_the_scopes_of_one_model_cost_their_sum():
    case, model = pm.load("three-unit"), Model()
    books = {"base": order_book(case), "other": order_book(case.without("gas"))}
    days = {name: build_day(book, model=model.scope(name)) for name, book in books.items()}
    problem = model.problem()
    x = Highs().solve(problem, Options()).x
    apart = pm.run(case).offer_cost + pm.run(case.without("gas")).offer_cost
    assert problem.value(x) == pytest.approx(apart)
    for name, day in days.items():
        assert validate(books[name], day.schedule(x)) == []


def test_every_list_of_assets_in_a_case_is_a_kind():
    lists = {key: record_type(pm.Case, key) for key in pm.Case.model_fields}
    assert {key for key, of in lists.items() if of and issubclass(of, Asset)} == set(KINDS)
