"""The sparse model, and the back ends that solve it."""

from poolmarket.market.errors import CaseError
from poolmarket.market.solver.protocol import Solver


def find_solver(solver: str | Solver) -> Solver:
    """HiGHS directly, any other name through Pyomo, or the user's own object."""
    if not isinstance(solver, str):
        if not hasattr(solver, "solve"):
            raise CaseError(f'solver must be a name, such as "highs" or "cbc", not {solver!r}')
        return solver
    if solver == "highs":
        from poolmarket.market.solver.highs import Highs

        return Highs()
    from poolmarket.market.solver.pyomo_backend import Pyomo

    return Pyomo(solver)
