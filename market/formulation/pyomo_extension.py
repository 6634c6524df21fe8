"""Let a user's function add constraints to a Pyomo model, and read them back as data."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.repn import generate_standard_repn

from poolmarket.market.base.errors import CaseError
from poolmarket.market.book.extension import FLOW, OWN, Extension, Row, Term, Variable
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.resources import award_key

_READABLE = (pyo.Constraint, pyo.Var, pyo.Set, pyo.RangeSet, pyo.Param, pyo.Expression, pyo.Block)


def read_extension(book: OrderBook, extend: Callable[[Any], object]) -> Extension:
    """Call `extend` on a model of on, mw, reserve_mw, reserves, stored_mwh and flow."""
    model = pyo.ConcreteModel()
    model.periods = pyo.RangeSet(book.periods)
    promised: dict[int, tuple[str, str, int]] = {}
    reserve_plants = [plant for plant in book.plants if dict(plant)["reserve_max_mw"]]
    for quantity, offers in [
        ("on", book.thermal),
        ("mw", book.participants),
        ("reserve_mw", [*book.thermal, *reserve_plants]),
        ("stored_mwh", book.storage),
    ]:
        domain = pyo.Binary if quantity == "on" else pyo.Reals
        variables = pyo.Var([offer.name for offer in offers], model.periods, domain=domain)
        model.add_component(quantity, variables)
        promised |= {id(v): (quantity, name, t - 1) for (name, t), v in variables.items()}
    if book.products.listed:
        holders = [offer.name for offer in (*book.thermal, *reserve_plants)]
        model.reserves = pyo.Var(holders, book.products.names, model.periods)
        for (name, product, t), variable in model.reserves.items():
            promised[id(variable)] = award_key(product), name, t - 1
    if book.grid.branches:
        flow = pyo.Var([branch.name for branch in book.grid.branches], model.periods)
        model.add_component(FLOW, flow)
        promised |= {id(v): (FLOW, name, t - 1) for (name, t), v in flow.items()}
    if not callable(extend):
        raise CaseError(f"extend must be a function that takes a Pyomo model, not {extend!r}")
    for loose in (extend(model), *vars(model).values()):
        if isinstance(loose, RelationalExpression):
            raise CaseError(
                f"extend: {loose!s:.60} is not a constraint yet; "
                "write model.NAME = pyo.Constraint(expr=...)"
            )
    for part in model.component_objects(active=True):
        if part.ctype not in _READABLE:
            raise CaseError(
                f"extend: {part.name} is a Pyomo {part.ctype.__name__}; "
                "only variables and linear constraints can be added"
            )
    every = list(model.component_data_objects(pyo.Var))
    own = [variable for variable in every if id(variable) not in promised]
    places = promised | {id(v): (OWN, v.name, position) for position, v in enumerate(own)}
    constraints = model.component_data_objects(pyo.Constraint, active=True)
    rows = [_row(constraint, places) for constraint in constraints]
    rows += _bound_rows([variable for variable in every if id(variable) in promised], places)
    return Extension(tuple(rows), tuple(Variable(*_bounds(v), v.is_integer()) for v in own))


def _row(constraint: Any, places: dict[int, tuple[str, str, int]]) -> Row:
    form = generate_standard_repn(constraint.body)
    if not form.is_linear():
        raise CaseError(f"extend: constraint {constraint.name} is not linear; restate it linearly")
    if any(id(variable) not in places for variable in form.linear_vars):
        raise CaseError(f"extend: constraint {constraint.name} uses a variable of another model")
    pairs = zip(form.linear_coefs, form.linear_vars, strict=True)
    terms = tuple(Term(float(value), *places[id(variable)]) for value, variable in pairs)
    lower, upper = _limits(constraint)
    return Row(constraint.name, terms, lower - form.constant, upper - form.constant)


def _bound_rows(variables: list[Any], places: dict[int, tuple[str, str, int]]) -> Iterator[Row]:
    """What `fix`, `setlb` and `setub` said about the promised variables."""
    for variable in variables:
        term = Term(1.0, *places[id(variable)])
        bounds = _bounds(variable)
        if variable.is_integer() and term.quantity != "on":
            raise CaseError(
                f"extend: {variable.name} cannot be made whole; "
                "add an integer variable of your own, and a constraint that equates the two"
            )
        untouched = (0, 1) if term.quantity == "on" else (-np.inf, np.inf)
        if bounds != untouched:
            yield Row(variable.name, (term,), *bounds)


def _bounds(variable: Any) -> tuple[float, float]:
    if variable.fixed and variable.value is None:
        raise CaseError(f"extend: {variable.name} is fixed at no value; write fix(VALUE)")
    if variable.fixed:
        return float(variable.value), float(variable.value)
    return _limits(variable)


def _limits(part: Any) -> tuple[float, float]:
    return (
        -np.inf if part.lb is None else float(part.lb),
        np.inf if part.ub is None else float(part.ub),
    )
