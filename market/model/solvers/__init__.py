"""The back ends: HiGHS directly, and any other solver through Pyomo."""

from poolmarket.market.base.errors import CaseError
from poolmarket.market.model.solvers.protocol import Solver


def find_solver(solver: str | Solver) -> Solver:
    """HiGHS directly, any other name through Pyomo, or the user's own object."""
    if not isinstance(solver, str):
        if not hasattr(solver, "solve"):
            raise CaseError(f'solver must be a name, such as "highs" or "cbc", not {solver!r}')
        return solver
    if solver == "highs":
        from poolmarket.market.model.solvers.highs import Highs

        return Highs()
    from poolmarket.market.model.solvers.pyomo_backend import Pyomo

    return Pyomo(solver)
