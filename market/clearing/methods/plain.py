"""Hand the whole MILP to the solver."""

from poolmarket.market.clearing.methods.hunt import Hunt, Stop


def solve_plainly(hunt: Hunt) -> None:
    found = hunt.solve(hunt.problem, whole=True, start=hunt.x, target=hunt.target)
    if found.status == "infeasible":
        # Presolve's tolerances can lose a schedule that fits exactly.
        found = hunt.solve(hunt.problem, whole=True, start=hunt.x, presolve=False)
    hunt.record(found.status, found.x, found.bound)
    raise Stop(found.status)
