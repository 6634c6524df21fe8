"""CPU seconds for each bundled sizing case's exact front, and ε-MOGA's distance from it.

python benchmarks/sizing.py [SEEDS]
"""

import logging
import sys
import time

import numpy as np

import poolmarket as pm


def timed(name, **options):
    began = time.process_time()
    return pm.size(name, **options), time.process_time() - began


def main(seeds):
    logging.disable(logging.WARNING)
    for name in ("niamey-sizing-import", "niamey-sizing-wind"):
        exact, seconds = timed(name)
        cost = exact.front["daily_cost"][1]
        print(f"{name}: exact front in {seconds:.1f} s; {cost:,.2f} a day at the least deficit")
        _, searching = timed(name, method="moga", optimum=False)
        print(f"  ε-MOGA's search: {searching:.1f} s, {searching / seconds:.1f} times as long")
        for seed in range(seeds):
            front = pm.size(name, method="moga", seed=seed).front
            least, median, most = np.percentile(front["distance"], [0, 50, 100])
            print(
                f"  seed {seed}: {least:.2%} to {most:.2%} dearer, median {median:.2%}; "
                f"least deficit {front['deficit_mw'][1]:.2f} MW",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
