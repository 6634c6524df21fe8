"""CPU seconds to make scenarios and to bid on them, for the farm and storage of ten-unit-pool."""

import logging
import time

import poolmarket as pm

ERRORS = {"spread": 0.15, "count": 1000}


def timed(label, work, *arguments, **keys):
    began = time.process_time()
    done = work(*arguments, **keys)
    print(f"{label:<50}{time.process_time() - began:8.2f} s", flush=True)
    return done


def main():
    logging.disable(logging.WARNING)
    case = pm.load("ten-unit-pool")
    [farm], [store] = case.wind, case.storage
    wind, lake = f"wind.{farm.name}", f"storage.{store.name}"
    forecast_mw = farm.probabilities @ farm.outcomes_mw(case.periods)
    pm.run(case)  # loads the libraries
    pm.make_scenarios(forecast_mw, farm.max_mw, spread=0.1, count=2, keep=1)
    timed("1,000 drawn, 10 kept", pm.make_scenarios, forecast_mw, farm.max_mw, keep=10, **ERRORS)
    case = case.set_all({f"{wind}.forecast_mw": forecast_mw, f"{wind}.errors": ERRORS})
    prices = timed("run, best-quantity on 1,000", pm.run, case).prices["system"]
    timed("run, risk-averse on 1,000", pm.run, case.set(f"{wind}.strategy", "risk-averse"))
    joint = {"owner": "Co", "strategy": {"kind": "joint", "price_forecast": prices}}
    case = case.set_all({f"{at}.{key}": joint[key] for at in (wind, lake) for key in joint})
    free = case.set_all(
        {f"{lake}.{key}": 0 for key in ("generate_min_mw", "pump_min_mw", "changeover_hours")}
    )
    for label, each, counts in [
        ("no minimum loads", free, (10, 200)),
        ("as it is", case, (3, 10, 20)),
    ]:
        for keep in counts:
            timed(
                f"run, joint on {keep}, storage {label}",
                pm.run,
                each.set(f"{wind}.errors.keep", keep),
            )


if __name__ == "__main__":
    main()
