"""The core: fix the commitments that the relaxation has made whole, and search the rest."""

import numpy as np

from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.clearing.methods.restriction import (
    Relaxation,
    search_part,
    with_commitment,
    with_firm_dispatch,
)
from poolmarket.market.model.sparse import values_at


def search_core(incumbent: Incumbent, relaxation: Relaxation, gap: float = 1e-4) -> None:
    """Free the fractional commitments, and more until there is a schedule."""
    share = values_at(relaxation.x, incumbent.day.commitment.on)
    fractional = np.abs(share - np.round(share)) > 1e-6
    units = np.any(fractional, axis=1)
    whole_days = np.broadcast_to(units[:, None], share.shape)
    for free, firm in [(fractional, True), (whole_days, True), (whole_days, False)]:
        problem = None
        while incumbent.problem is not problem:  # it may gain limits
            problem = incumbent.problem
            core = with_commitment(incumbent, problem, share > 0.5, ~free)
            if firm:
                core = with_firm_dispatch(incumbent, core, relaxation.x, relaxation, units)
            search_part(incumbent, core, gap)
            if incumbent.x is not None:
                return
