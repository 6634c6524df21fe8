"""RTS-GMLC with its network, 5 to 18 July 2020, beside the PLEXOS solution published with it."""

import argparse
from pathlib import Path

import poolmarket as pm

# Summed from PLEXOS_DA_solution_cost.csv (allTX) of GridMod/RTS-GMLC, by DOE/NREL/Alliance.
PLEXOS_FORTNIGHT = 27_012_409

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", help="a copy of RTS-GMLC, or its RTS_Data folder")
parser.add_argument("--days", type=int, default=14)
parser.add_argument("--gap", type=float, default=0.005)
parser.add_argument("--full", action="store_true", help="with all seven reserve products")
parser.add_argument("--out", type=Path, default=Path("rts-two-weeks"))
asked = parser.parse_args()

# One more day, to look ahead into.
case = pm.load(asked.data, day="2020-07-05", days=asked.days + 1, full=asked.full)
weeks = pm.simulate(case, days=asked.days, lookahead_hours=24, gap=asked.gap, out=asked.out)
print(weeks.days[["date", "gap", "true_cost", "mean_price", "congestion_rent"]].round(4))
print(weeks.risk("kind")[["total", "mean", "std", "worst"]].round())

stitched = pm.settle(weeks.case, asked.out / "schedule.csv", pricing="highest-offer")
print(f"cost {weeks.true_cost:,.0f}; violations as one horizon: {len(stitched.violations)}")
if asked.days == 14:
    print(f"PLEXOS {PLEXOS_FORTNIGHT:,}; ours is {weeks.true_cost / PLEXOS_FORTNIGHT - 1:+.1%}")
weeks.plot.dispatch().write_html(asked.out / "dispatch.html")
