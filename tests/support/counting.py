"""A solver for `solver=` that tells how many days were cleared."""

from poolmarket.market.model.solvers import find_solver


class CountingSolver:
    """HiGHS. A small day without lines takes one solve to clear, and none of these to price."""

    __slots__ = ("clearings",)  # with no __dict__, the count is no part of a run's fingerprint
    fingerprint = "1"

    def __init__(self):
        self.clearings = 0

    def solve(self, problem, options):
        self.clearings += 1
        return find_solver("highs").solve(problem, options)
