"""Cut a stretch of periods out of a case or an order book."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from poolmarket.agents.assets.actuals import Actuals
from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.thermal import Thermal
from poolmarket.agents.strategies.protocol import Pooled
from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.outages import cut_outages
from poolmarket.market.base.by_product import ByProduct
from poolmarket.market.base.quantities import per_period
from poolmarket.market.base.record import NonNegative, Record
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.thermal_terms import Block

Part = TypeVar("Part")


def cut(value: Part, start: int, end: int, periods: int, period_minutes: float = 60.0) -> Part:
    """Every series within a value, whatever its key. Past its `periods`, a series begins again."""
    if isinstance(value, tuple):
        parts = tuple(cut(part, start, end, periods, period_minutes) for part in value)
        unchanged = all(new is old for new, old in zip(parts, value, strict=True))
        return value if unchanged else cast(Part, parts)
    if isinstance(value, ByProduct):
        table = {
            product: _stretch(own, start, end, periods) if isinstance(own, tuple) else own
            for product, own in value.items()
        }
        return value if table == value else cast(Part, ByProduct(table))
    if not isinstance(value, Record):
        return value
    series = dict(value.lists())
    changes: dict[str, Any] = {}
    for key, old in value.stated().items():
        if key in series and key == "actual_mw":
            steps = cast(Actuals, value).actual_steps(period_minutes)
            changes[key] = _stretch(old, start * steps, end * steps, periods * steps)
        elif key in series:
            changes[key] = _stretch(old, start, end, periods)
        elif (new := cut(old, start, end, periods)) is not old:
            changes[key] = new
    return value.replace(**changes) if changes else value


def _stretch(series: Sequence[float], start: int, end: int, periods: int) -> tuple[float, ...]:
    return tuple(series[t % periods] for t in range(start, end))


def cut_case(case: Case, start: int, end: int) -> Case:
    """A day that repeats has no dates."""
    stated = case.stated()
    stamps = stated.pop("timestamps", ())
    stated.pop("outage", None)
    minutes = case.market.period_minutes
    keys = {key: cut(value, start, end, case.periods, minutes) for key, value in stated.items()}
    if outages := tuple(cut_outages(case, start, end)):
        keys["outage"] = outages
    if stamps and end <= case.periods:
        keys["timestamps"] = stamps[start:end]
    return Case(**keys | {"market": case.market.replace(periods=end - start)})


def cut_book(book: OrderBook, periods: int) -> OrderBook:
    """The offers for the first so many periods."""

    def first(value: Part) -> Part:
        return cut(value, 0, periods, book.periods)

    return replace(
        book,
        market=book.market.replace(periods=periods),
        periods=periods,
        offers={kind: first(offers) for kind, offers in book.offers.items()},
        reserves={name: first(product) for name, product in book.reserves.items()},
        lines=first(book.lines),
        links=first(book.links),
        interfaces=first(book.interfaces),
        plan=book.plan and book.plan.first_periods(periods),
    )


def with_assets(case: Case, change: Callable[[Any], Asset]) -> Case:
    """The case with each participant passed through `change`."""
    kinds = {kind: assets for kind in KINDS if (assets := getattr(case, kind))}
    return case.replace(**{kind: tuple(map(change, assets)) for kind, assets in kinds.items()})


def with_keys(case: Case, *changes: Mapping[str, Mapping[str, Any]]) -> Case:
    """The case with these keys changed. Each change is by participant, then by key."""

    def change(asset: Asset) -> Asset:
        keys = {key: value for by in changes for key, value in by.get(asset.name, {}).items()}
        return asset.replace(**keys) if keys else asset

    return with_assets(case, change)


class _SteadyThermal(Thermal):
    """Its blocks span the peak of the whole case, so that a window's derating leaves them alone."""

    whole_peak_mw: NonNegative

    def _chords(self, peak_mw: float) -> tuple[Block, ...]:
        return super()._chords(self.whole_peak_mw)


def with_steady_offers(case: Case) -> Case:
    """The same case, made ready to be cut into windows."""
    units = tuple(
        _SteadyThermal(**unit.stated(), whole_peak_mw=per_period(unit.max_mw, case.periods).max())
        for unit in case.thermal
    )
    groups: dict[Pooled, int] = {}

    def kept_apart(asset: Asset) -> Asset:
        """Two portfolios must not merge on a day when their strategies' series agree."""
        if not isinstance(strategy := asset.strategy, Pooled):
            return asset
        return asset.replace(strategy=strategy.in_group(groups.setdefault(strategy, len(groups))))

    return with_assets(case.replace(thermal=units), kept_apart)
