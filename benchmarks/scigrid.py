"""PyPSA's example scigrid-de, in PyPSA and here from its folder and its netCDF file.

python benchmarks/scigrid.py [LIMIT_SECONDS]

Each run is a whole process, from reading the network to the optimum and its prices, in CPU seconds.
"""

import os
import sys
from pathlib import Path

from measuring import measure

DATA = Path(__file__).parent.parent / os.environ.get("POOLMARKET_DATA", "../shared/data") / "pypsa"
IN_PYPSA = """
import json, sys, pypsa
pypsa.options.general.allow_network_requests = False
network = pypsa.Network(sys.argv[1])
network.optimize(threads=1, log_to_console=False)
print(json.dumps({"offer_cost": network.objective}))
"""


def main(limit_seconds: float) -> None:
    if not DATA.is_dir():
        print("skipped: set POOLMARKET_DATA to the folder that holds pypsa")
        return
    theirs = measure([sys.executable, "-c", IN_PYPSA, str(DATA / "scigrid-de")], limit_seconds)
    if theirs.answer is None:
        sys.exit(f"PyPSA has no answer in {limit_seconds:g} s; give a longer limit")
    least_cost = theirs.answer["offer_cost"]
    print(f"PyPSA: {least_cost:,.2f} in {theirs.cpu_seconds:.1f} s and {theirs.megabytes:.0f} MB")
    for name in ("scigrid-de", "scigrid-de.nc"):
        command = [sys.executable, "-P", "-m", "poolmarket", "run", str(DATA / name)]
        ours = measure([*command, "--gap", "0", "--json"], limit_seconds)
        ratio = ours.cpu_seconds / theirs.cpu_seconds
        if ours.answer is None:
            print(f"{name}: no answer in {ours.cpu_seconds:.0f} s, {ratio:.1f} times PyPSA's time")
            continue
        cost, violations = ours.answer["offer_cost"], ours.answer["violations"]
        print(
            f"{name}: {cost:,.2f} in {ours.cpu_seconds:.1f} s and {ours.megabytes:.0f} MB, "
            f"{ratio:.1f} times PyPSA's time"
        )
        if abs(cost - least_cost) > 0.01 or violations:
            sys.exit(f"that is not PyPSA's cost, or has violations: {violations}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 1800)
