"""What really blew."""

from hashlib import sha256

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.cases.case import Case
from poolmarket.studies.simulate.rolling.cutting import with_assets


def as_known_when_bidding(asset: Asset) -> Asset:
    """Without the wind that really blew."""
    known = isinstance(asset, Renewable) and asset.actual_mw is not None
    return asset.replace(actual_mw=None, actual_minutes=None) if known else asset


def as_it_turned_out(case: Case, seed: int, day: int) -> Case:
    """Each farm with one sure outcome, so that its expected imbalance is the real one."""
    return with_assets(case, lambda asset: _certain(asset, case, seed, day))


def with_drawn_actuals(case: Case, seed: int, day: int) -> Case:
    """For real time, which sees each forecast too: the scenario that is drawn is the actual_mw."""

    def drawn(asset: Asset) -> Asset:
        if not (isinstance(asset, Renewable) and is_drawn(asset)):
            return asset
        mw = asset.outcomes_mw(case.periods)[_drawn(asset, seed, day)]
        return asset.replace(actual_mw=mw.tolist(), actual_minutes=case.market.period_minutes)

    return with_assets(case, drawn)


def _certain(asset: Asset, case: Case, seed: int, day: int) -> Asset:
    if not isinstance(asset, Renewable):
        return asset
    if asset.actual_mw is None:
        mw = asset.outcomes_mw(case.periods)[_drawn(asset, seed, day)]
    else:
        mw = asset.actual_in(case.periods, case.market.period_minutes)
    return asset.certain(mw)


def is_drawn(asset: Asset) -> bool:
    return isinstance(asset, Renewable) and asset.actual_mw is None and len(asset.probabilities) > 1


def _drawn(farm: Renewable, seed: int, day: int) -> int:
    """Farms with the same probabilities get the same scenario. A hash is alike in every numpy."""
    odds = ",".join(f"{probability:.9f}" for probability in farm.probabilities)
    uniform = int.from_bytes(sha256(f"{seed};{day};{odds}".encode()).digest()[:6]) / 2**48
    return int(np.searchsorted(np.cumsum(farm.probabilities)[:-1], uniform, side="right"))
