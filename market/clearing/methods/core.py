"""Solve the relaxation, keep the commitments that came out whole, and search the rest."""

import numpy as np

from poolmarket.market.clearing.methods.counts import solve_by_counts
from poolmarket.market.clearing.methods.hunt import Hunt
from poolmarket.market.clearing.methods.restriction import (
    Relaxation,
    relax_whole_day,
    search_part,
    with_commitment,
    with_firm_dispatch,
)
from poolmarket.market.clearing.methods.windows import search_windows
from poolmarket.market.solver.model import values_at


def solve_by_core(hunt: Hunt) -> None:
    if relaxation := relax_whole_day(hunt):
        # At this size the solver's own cuts soon close a small gap from below.
        search_around(hunt, relaxation, near=1.5 * hunt.options.gap)
        solve_by_counts(hunt)


def search_around(hunt: Hunt, relaxation: Relaxation, near: float = 0.0) -> None:
    """Free the fractional commitments, and more until there is a schedule. Then improve it."""
    share = values_at(relaxation.x, hunt.day.commitment.on)
    fractional = np.abs(share - np.round(share)) > 1e-6
    units = np.any(fractional, axis=1)
    whole_days = np.broadcast_to(units[:, None], share.shape)
    for open_, firm in [(fractional, True), (whole_days, True), (whole_days, False)]:
        core = with_commitment(hunt, hunt.problem, share > 0.5, ~open_)
        if firm:
            core = with_firm_dispatch(hunt, core, relaxation.x, relaxation, units)
        search_part(hunt, core)
        if hunt.x is not None:
            break
    search_windows(hunt, relaxation, near)
