"""The rows of a user's `extend` function."""

from collections.abc import Iterable, Mapping

import numpy as np

from poolmarket.market.base.axes import Axis, numbered
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.extension import FLOW, OWN, Extension
from poolmarket.market.model.sparse import ALL, Index, Model, values_at
from poolmarket.market.network.limits import Network
from poolmarket.market.resources.resource import Part


def add_user_rows(
    model: Model,
    extension: Extension,
    parts: Iterable[Part],
    network: Network,
    given: Floats | None,
) -> None:
    """extend.row:  lower <= the user's expression <= upper"""
    lower, upper, integer = np.array(extension.variables, dtype=float).reshape(-1, 3).T
    if given is not None:
        lower, upper = np.where(integer, given, lower), np.where(integer, given, upper)
    own = model.add_variables(
        "extend.variable",
        (numbered(len(lower)),),
        ALL,
        lower=lower,
        upper=upper,
        integer=(integer > 0) & (given is None),
    )
    rows = model.add_rows(
        "extend.row",
        (Axis([row.name for row in extension.rows]),),
        ALL,
        lower=[row.lower for row in extension.rows],
        upper=[row.upper for row in extension.rows],
    )
    promised = _by_name(parts)
    flows = _flow_columns(extension, network)
    entries = []
    for index, row in zip(rows, extension.rows, strict=True):
        for factor, quantity, name, at in row.terms:
            if quantity == OWN:
                entries.append((index, factor, own[at]))
            elif quantity == FLOW:
                entries.append((index, factor, flows[name, at]))
            else:
                for weights, series in promised[quantity, name]:
                    entries.append((index, factor * weights[at], series[at]))
    row_of, values, columns = np.array(entries, dtype=float).reshape(-1, 3).T
    model.add_terms(row_of.astype(int), [(values, columns.astype(int))])


def _flow_columns(extension: Extension, network: Network) -> dict[tuple[str, int], int]:
    """A column for each flow that the rows name, by branch and period."""
    terms = (term for row in extension.rows for term in row.terms if term.quantity == FLOW)
    named = sorted({(term.name, term.position) for term in terms})
    if not named:
        return {}
    place = {branch.name: at for at, branch in enumerate(network.grid.branches)}
    branch, period = np.array([(place[name], t) for name, t in named]).T
    return dict(zip(named, network.add_flows(branch, period).tolist(), strict=True))


def _by_name(parts: Iterable[Part]) -> Mapping[tuple[str, str], list[tuple[Floats, Index]]]:
    """Each promised quantity of each participant, as factors and columns by period."""
    found = {}
    for part in parts:
        for quantity, terms in part.promised().items():
            arrays = [np.broadcast_arrays(np.asarray(a, float), columns) for a, columns in terms]
            for at, offer in enumerate(part.book.offers[part.kind]):
                found[quantity, offer.name] = [(a[at], columns[at]) for a, columns in arrays]
    return found


def own_values(model: Model, extension: Extension | None, x: Floats) -> Floats:
    """The user's own variables in a solution."""
    if extension is None:
        return np.zeros(0)
    values = values_at(x, model.columns["extend.variable"])
    whole = [variable.integer for variable in extension.variables]
    return np.where(whole, np.round(values), values)
