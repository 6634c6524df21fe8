"""Let a family of rows be missed, at a price."""

from numpy.typing import ArrayLike

from poolmarket.market.solver.model import ABSENT, Index, Model


def add_slack(model: Model, family: str, under: ArrayLike, over: ArrayLike) -> tuple[Index, Index]:
    """Columns for how far each row stays under, and goes over, its limits; at these costs."""
    rows = model.rows[family]
    below = model.add_variables(f"{family}.under", rows != ABSENT, cost=under)
    beyond = model.add_variables(f"{family}.over", rows != ABSENT, cost=over)
    model.add_terms(rows, [(1, below), (-1, beyond)])
    return below, beyond
