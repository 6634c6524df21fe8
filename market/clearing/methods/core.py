"""Solve the relaxation, fix the commitments that came out integral, and search the rest."""

import numpy as np

from poolmarket.market.clearing.methods.counts import solve_by_counts
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.clearing.methods.restriction import (
    Relaxation,
    relax_whole_day,
    search_part,
    with_commitment,
    with_firm_dispatch,
)
from poolmarket.market.clearing.methods.windows import search_windows
from poolmarket.market.model.sparse import values_at

_FEW_UNITS = 160


def solve_by_core(incumbent: Incumbent) -> None:
    if relaxation := relax_whole_day(incumbent):
        # With few units the solver's own cuts soon close a small gap from below. With many, they
        # take as long as a hundred windows.
        few = len(incumbent.day.book.thermal) <= _FEW_UNITS
        search_around(incumbent, relaxation, near=1.5 * incumbent.options.gap if few else 0.0)
        solve_by_counts(incumbent)


def search_around(incumbent: Incumbent, relaxation: Relaxation, near: float = 0.0) -> None:
    """Free the fractional commitments, and more until there is a schedule. Then improve it."""
    share = values_at(relaxation.x, incumbent.day.commitment.on)
    fractional = np.abs(share - np.round(share)) > 1e-6
    units = np.any(fractional, axis=1)
    whole_days = np.broadcast_to(units[:, None], share.shape)
    for free, firm in [(fractional, True), (whole_days, True), (whole_days, False)]:
        problem = None
        while incumbent.x is None and incumbent.problem is not problem:  # it may gain limits
            problem = incumbent.problem
            core = with_commitment(incumbent, problem, share > 0.5, ~free)
            if firm:
                core = with_firm_dispatch(incumbent, core, relaxation.x, relaxation, units)
            search_part(incumbent, core)
    search_windows(incumbent, relaxation, near)
