"""What a sweep pays for each run in a warm process, against HiGHS at its default settings.

python benchmarks/small_day.py
"""

from measuring import seconds

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.clearing.search import clearing_day
from poolmarket.market.model.solvers.highs import loaded
from poolmarket.market.model.solvers.protocol import Options


def compare(label: str, case: pm.Case, repeats: int) -> None:
    problem = clearing_day(order_book(case)).model.problem()

    def at_defaults() -> None:
        highs = loaded(problem, Options())
        highs.resetOptions()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", case.market.gap)
        highs.run()

    ours, floor = seconds(lambda: pm.run(case), repeats), seconds(at_defaults, repeats)
    print(f"{label:<44}{ours:>8.3f}{floor:>10.3f}{ours / floor:>8.2f}", flush=True)


if __name__ == "__main__":
    pm.run("three-unit")
    pool = pm.load("ten-unit-pool")
    print(f"{'seconds':<44}{'pm.run':>8}{'the MILP':>10}{'ratio':>8}")
    compare("three-unit", pm.load("three-unit"), 21)
    for gap in (0, 0.001):
        compare(f"ten-unit-pool, cost, gap {gap}", pool.set("market.gap", gap), 5)
        benefit = pool.set_all({"market.gap": gap, "market.objective": "producer-benefit"})
        compare(f"ten-unit-pool, producer-benefit, gap {gap}", benefit, 1)
