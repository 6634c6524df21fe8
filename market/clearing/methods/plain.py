"""Hand the whole MILP to the solver."""

from poolmarket.market.clearing.methods.incumbent import Incumbent, Stop


def solve_plainly(incumbent: Incumbent) -> None:
    found = incumbent.solve(
        incumbent.problem, whole=True, start=incumbent.x, target=incumbent.target
    )
    if found.status == "infeasible":
        # Presolve's tolerances can lose a schedule that fits exactly.
        found = incumbent.solve(incumbent.problem, whole=True, start=incumbent.x, presolve=False)
    incumbent.record(found.status, found.x, found.bound)
    raise Stop(found.status)
