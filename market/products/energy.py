"""Energy: rows that its balance, which the network holds, implies."""

from collections.abc import Iterable

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.sparse import Model, Terms

_ROUNDING_MW = 1e-9  # so that a fleet which covers the need exactly is not cut off


def add_cover(
    model: Model,
    book: OrderBook,
    committed: Terms,
    at_capacity_mw: Floats,
    flexible: Iterable[Terms],
    flexible_mw: Floats,
) -> None:
    """energy.cover:       sum of max_mw * on >= what nothing else could supply, plus reserve
    energy.cover_flows:  the same, with storage, its reserve, and flexible load as they are

    Other rows imply both. They are knapsacks that the solver can cut on. Those participants
    whose terms are in `flexible` can give at most `flexible_mw`, and the rest `at_capacity_mw`.
    """
    axes = (book.period_axis,)
    need_mw = book.firm_mw + book.hard_spinning_mw - at_capacity_mw - _ROUNDING_MW
    least_mw = need_mw - flexible_mw - book.sheddable_mw.sum(axis=0)
    model.add_rows("energy.cover", axes, least_mw > 0, committed, lower=least_mw)
    flows = [term for terms in flexible for term in terms]
    if any((columns >= 0).any() for _, columns in flows):
        model.add_rows("energy.cover_flows", axes, need_mw > 0, [*committed, *flows], lower=need_mw)
