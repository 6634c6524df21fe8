"""What contracts pay their holders."""

from collections.abc import Iterator

from poolmarket.cases.consistency.contracts import holdings
from poolmarket.market.base.quantities import per_period
from poolmarket.settlement.priced_day import PricedDay


def contract_payments(day: PricedDay) -> Iterator[tuple[str, float]]:
    """Each holder of each contract, with what it gets over the day. Paying back is negative."""
    book = day.book
    offers = {offer.name: offer for offer in book.renewables}
    for contract, names in holdings(day.case):
        for name in names:
            asset = day.assets[name]
            price = day.price_at(asset.bus)
            if contract.mw is not None:
                mw = per_period(contract.mw, book.periods)
            else:
                ran = day.final
                delivered_mw = ran.assets[name].output(ran.quantities[name]).delivered_mw
                mw = delivered_mw.reshape(book.periods, -1).mean(axis=1)
                if day.prices.as_bid:
                    price = per_period(offers[name].price, book.periods)
            yield name, book.hours * float(mw @ contract.per_mwh(price))
