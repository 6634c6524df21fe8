"""Find the best schedule for an order book."""

from poolmarket.market.base.errors import CaseError, InfeasibleError
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.clearing.search import Cleared, clearing_day, search
from poolmarket.market.diagnosis.elastic import explain_by_search
from poolmarket.market.diagnosis.simple import explain_simply
from poolmarket.market.formulation.producer_benefit import refusal
from poolmarket.market.model.solvers.protocol import Options, Solver
from poolmarket.market.pricing import WITHOUT_USER_ROWS


def require_clearable(book: OrderBook) -> None:
    """Refuse rules that do not go together."""
    if book.market.objective == "producer-benefit" and (reason := refusal(book)):
        raise CaseError(f'market.objective "producer-benefit" does not work with {reason}')
    if book.extension and book.market.pricing in WITHOUT_USER_ROWS:
        raise CaseError(
            f"pricing {book.market.pricing!r} cannot honour the rows of extend; use another rule"
        )


def clear(book: OrderBook, solver: Solver, options: Options) -> Cleared:
    """The best schedule for a book that `require_clearable` has passed."""
    reason = explain_simply(book)
    if reason is None and (cleared := search(clearing_day(book), solver, options)):
        return cleared
    raise InfeasibleError(f"no feasible schedule: {reason or explain_by_search(book, options)}")
