"""Ask every strategy for its offers, and check that the assets could deliver them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.interconnector import Interconnector
from poolmarket.agents.assets.load import Load
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.strategies import kind_of
from poolmarket.agents.strategies.protocol import Context
from poolmarket.agents.strategies.withholding import Withholding
from poolmarket.market.base.by_product import BY_PRODUCT, ByProduct
from poolmarket.market.base.errors import CaseError, naming
from poolmarket.market.base.quantities import ROUNDING, per_period
from poolmarket.market.base.record import Series
from poolmarket.market.book.offers import LoadBid, Offer, RenewableOffer
from poolmarket.market.book.reserve_products import SPINNING, as_product, by_name

# An offer may hold back, but not promise more than the asset can do.
_CEILINGS = (
    "max_mw",
    "ramp_up_mw_per_hour",
    "ramp_down_mw_per_hour",
    "start_max_mw",
    "stop_max_mw",
    "units",
    "generate_max_mw",
    "pump_max_mw",
    "energy_max_mwh",
    "inflow_mw",
    "energy_budget_mwh",
    "lower_max_mwh",
)
_FLOORS = (
    "min_mw",
    "min_up_hours",
    "min_down_hours",
    "must_run",
    "start_minutes",
    "generate_min_mw",
    "pump_min_mw",
    "energy_min_mwh",
    "changeover_hours",
    "reserve_hours",
    "lower_min_mwh",
)
# What a strategy may choose. Any key in none of these three lists is a fact, which must not change.
_CHOICES = (
    "price",
    "blocks",
    "no_load_cost",
    "start_cost",
    "stop_cost",
    "reserve_price",
    "cost_per_mwh",
    "generate_cost_per_mwh",
    "pump_cost_per_mwh",
)
_CHECKED_APART = ("owner", "final_mwh", "mw", "shift", "reserve_max_mw")  # by what they mean
_KEY_OF_PROPERTY = {"company": "owner", "end_mwh": "final_mwh"}


def make_offers(
    assets: Iterable[Asset], context: Context, aligned: Callable[[Offer], Offer] | None = None
) -> list[Offer]:
    """One offer for each asset, sorted by name.

    `aligned` fits the timed series in an offer of a user's own strategy to the day.
    """
    offers: list[Offer] = []
    for portfolio in _portfolios(assets):
        strategy = portfolio[0].strategy
        made = list(strategy.offers(portfolio, context) or ())
        bidder = f"strategy {type(strategy).__name__} of {portfolio[0].company!r}"
        if aligned and not kind_of(strategy):
            with naming(bidder):
                made = list(map(aligned, made))
        if fault := next(_faults(portfolio, made, context), None):
            raise CaseError(f"{bidder} {fault}")
        offers += made
    return sorted(offers, key=lambda offer: offer.name)


def strategy_notes(assets: Iterable[Asset], context: Context) -> Iterator[str]:
    """Where a strategy cannot do all that it was told to."""
    for portfolio in _portfolios(assets):
        if isinstance(strategy := portfolio[0].strategy, Withholding):
            yield from strategy.notes(portfolio, context)


def _portfolios(assets: Iterable[Asset]) -> Iterator[tuple[Asset, ...]]:
    """The assets of one owner that use one strategy. A user's strategy need not be hashable."""
    by_owner: dict[str, list[Asset]] = defaultdict(list)
    for asset in sorted(assets, key=lambda asset: asset.name):
        by_owner[asset.company].append(asset)
    for left in by_owner.values():
        while left:
            chosen = left[0].strategy
            same = [asset.strategy is chosen or asset.strategy == chosen for asset in left]
            yield tuple(asset for asset, is_same in zip(left, same, strict=True) if is_same)
            left = [asset for asset, is_same in zip(left, same, strict=True) if not is_same]


def _faults(portfolio: Sequence[Asset], offers: list[Offer], context: Context) -> Iterator[str]:
    periods = context.periods
    offered = {getattr(offer, "name", None): offer for offer in offers}
    for asset in portfolio:
        wanted = asset.offer_type
        offer = offered.get(asset.name)
        if not isinstance(offer, wanted):
            yield f"returned no {wanted.__name__} for {asset.name!r}; use asset.offer(context)"
            return
        for key, values in offer.lists():
            if len(values) != periods:
                yield f"gives {asset.name!r} {len(values)} values of {key}; give {periods}"
        yield from _reserve_faults(asset, offer, context)
        for key in _overstated(asset, offer, periods):
            yield f"offers {key} beyond what {asset.name!r} can do; keep within the asset's limits"
    if len(offers) != len(portfolio):
        yield f"returned {len(offers)} offers for {len(portfolio)} assets; return one for each"


def _reserve_faults(asset: Any, offer: Any, context: Context) -> Iterator[str]:
    for key in BY_PRODUCT:
        table = vars(offer).get(key)
        for name in table if isinstance(table, ByProduct) else ():
            if name not in by_name(context.reserve):
                yield f"gives {asset.name!r} a {key} for {name!r}, which is no reserve product"
    if not hasattr(asset, "reserve_limit_mw") or offer.reserve_max_mw == asset.reserve_max_mw:
        return
    products = [as_product(*pair) for pair in by_name(context.reserve).items()]
    groups = [[product.name] for product in products] or [[SPINNING]]
    groups += [[p.name for p in products if p.direction == way] for way in ("up", "down")]
    if any(_most_mw(offer, names) > _most_mw(asset, names) + ROUNDING for names in groups):
        yield (
            f"offers reserve_max_mw beyond what {asset.name!r} can do; "
            "keep within the asset's limits"
        )


def _most_mw(terms: Any, products: list[str]) -> float:
    return float(min(sum(map(terms.reserve_limit_mw, products)), terms.reserve_total_mw))


def _overstated(asset: Asset, offer: Offer, periods: int) -> Iterator[str]:
    """The keys in which the offer promises more than the asset can do."""

    def exceeds(value: Series | None, limit: Series | None) -> bool:
        if limit is None or value == limit:
            return False
        return value is None or bool(
            np.any(per_period(value, periods) > per_period(limit, periods) + ROUNDING)
        )

    shared = type(asset).model_fields.keys() & type(offer).model_fields.keys()
    shared |= _KEY_OF_PROPERTY.keys()
    for key in sorted(shared):
        true, offered = getattr(asset, key, None), getattr(offer, key, None)
        if key in _CEILINGS:
            overstated = exceeds(offered, true)
        elif key in _FLOORS:
            overstated = exceeds(true, offered)
        else:
            overstated = key not in (*_CHOICES, *_CHECKED_APART) and offered != true
        if overstated:
            yield _KEY_OF_PROPERTY.get(key, key)
    is_plant = isinstance(asset, Renewable | Interconnector) and isinstance(offer, RenewableOffer)
    if is_plant and exceeds(dict(offer)["mw"], dict(asset)["max_mw"]):
        yield "mw"
    if isinstance(asset, Load) and isinstance(offer, LoadBid):
        differs = exceeds(offer.mw, asset.mw) or exceeds(asset.mw, offer.mw)
        if differs:
            yield "mw"
        true, offered = asset.shift, offer.shift
        if offered and (
            true is None
            or exceeds(offered.up_mw, true.up_mw)
            or exceeds(offered.down_mw, true.down_mw)
            or offered.window_hours != true.window_hours
        ):
            yield "shift"
