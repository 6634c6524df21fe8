"""How far the heuristics end from the optimum, over several seeds, at their default settings."""

import argparse
import statistics
import time

import poolmarket as pm

MOST_DISTANCE, MOST_SECONDS = 0.01, 60


def measure(case: pm.Case, method: str, seeds: int, optimum: float) -> bool:
    """Print one row, and say whether the median run met the target."""
    distances, seconds = [], []
    for seed in range(seeds):
        began = time.process_time()
        result = pm.run(case, method=method, seed=seed, optimum=False)
        seconds.append(time.process_time() - began)
        distances.append(float("inf") if result.violations else abs(result.objective / optimum - 1))
    median, feasible = statistics.median(distances), sum(d < float("inf") for d in distances)
    print(
        f"  {method:<5} {feasible} of {seeds} feasible; distance: best {min(distances):.3%},"
        f" median {median:.3%}, worst {max(distances):.3%}; {statistics.median(seconds):.1f} CPU s",
        flush=True,
    )
    return median <= MOST_DISTANCE and max(seconds) < MOST_SECONDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["kazarlis-10", "six-unit"])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--objective", default="cost")
    asked, met = parser.parse_args(), []
    for name in asked.cases:
        case, began = pm.load(name, {"market.objective": asked.objective}), time.process_time()
        optimum = pm.run(case).objective
        print(f"{name}: optimum {optimum:,.2f} in {time.process_time() - began:.1f} CPU s")
        met += [measure(case, method, asked.seeds, optimum) for method in ("ga", "tlbo")]
    print(f"{sum(met)} of {len(met)} medians are within {MOST_DISTANCE:.0%}, in under a minute")


if __name__ == "__main__":
    main()
