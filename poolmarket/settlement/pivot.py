"""From a day's transfers and true costs to its statement."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import fsum

from poolmarket.cases.case import KINDS
from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import Floats
from poolmarket.settlement.charges import CARBON, accounts
from poolmarket.settlement.endings import Ending
from poolmarket.settlement.ledger import (
    Account,
    Party,
    Role,
    balances,
    left_in_pool,
    load,
    money,
    producer,
)
from poolmarket.settlement.priced_day import PricedDay
from poolmarket.settlement.statement import LoadRow, ProducerRow, Statement, in_ledger_order
from poolmarket.settlement.welfare import Welfare

Balances = Mapping[Account, Mapping[Party, float]]

_COST_PARTS = ("running", "starts", "storage")  # always listed; any other, where an asset has it


def statement_of(day: PricedDay, ending: Ending, lost: Floats | None) -> Statement:
    """`lost` is each producer's lost opportunity, if that was asked for."""
    by_name = balances(ending.transfers)
    net = {account: by_name.get(account.name, {}) for account in accounts()}
    _require_known_parties(day, net)
    costs = ending.costs
    producers = _producers(day, net, costs, lost)
    profits = defaultdict(list)
    for row in producers.values():
        profits[row.owner].append(row.profit)
    parts = dict.fromkeys([*_COST_PARTS, *(part for own in costs for part in own)])
    listed = in_ledger_order(a for a, parties in net.items() if a.ledger_key or parties)
    benefit = _benefit(producers)
    return Statement(
        producers=producers,
        loads=_loads(day, net, ending.load_mwh),
        true_cost=money(fsum(row.cost for row in producers.values())),
        costs={key: money(fsum(own.get(key, 0.0) for own in costs)) for key in parts},
        benefit=benefit,
        profit_by_owner={owner: money(fsum(profits[owner])) for owner in sorted(profits)},
        totals={account: _total(account, net[account]) for account in listed},
        residual=round(fsum(map(left_in_pool, net.values())), 4) + 0.0,
        welfare=_welfare(ending.load_value, net, benefit["total"]),
    )


def _welfare(load_value: float, net: Balances, profit: float) -> Welfare:
    """By role, so that any charge falls in the rows of those who pay it and get it."""

    def received(role: Role) -> float:
        return fsum(own[party] for own in net.values() for party in own if party.role == role)

    rows = {
        "consumers": money(load_value + received(Role.LOAD)),
        "producers": profit,
        "network": money(received(Role.NETWORK)),
        "public": money(received(Role.PUBLIC)),
        "operator": money(received(Role.OPERATOR)),
    }
    return Welfare(**rows, total=money(fsum(rows.values())))


def _require_known_parties(day: PricedDay, net: Balances) -> None:
    """Money for someone who has no row would be in no table, and yet balance."""
    known = {producer(offer.name) for offer in day.book.producers}
    known |= {load(bid.name) for bid in day.book.loads}
    for account, parties in net.items():
        for party in parties:
            if party.role in (Role.PRODUCER, Role.LOAD) and party not in known:
                raise PoolmarketError(
                    f"the charge {account.name} names {party.name!r}, which is no {party.role}"
                )


def _touches(parties: Mapping[Party, float], role: Role) -> bool:
    return any(party.role == role for party in parties)


def _producers(
    day: PricedDay, net: Balances, costs: Sequence[Mapping[str, float]], lost: Floats | None
) -> dict[str, ProducerRow]:
    columns = [a for a in net if a.settlement_key or _touches(net[a], Role.PRODUCER)]
    columns = [account for account in columns if not account.in_cost]
    kinds = {asset.name: kind for kind, asset in day.case.participants()}
    rows = {}
    for at, offer in enumerate(day.book.producers):
        revenue = {account: net[account].get(producer(offer.name), 0.0) for account in columns}
        cost = sum(costs[at].values())
        rows[offer.name] = ProducerRow(
            kind=kinds[offer.name],
            owner=day.assets[offer.name].company,
            revenue={account: money(amount) for account, amount in revenue.items()},
            cost=money(cost),
            profit=money(sum(revenue.values()) - cost),
            lost_opportunity=None if lost is None else money(lost[at]),
            carbon_cost=money(-net[CARBON].get(producer(offer.name), 0.0)),
        )
    return rows


def _loads(day: PricedDay, net: Balances, load_mwh: Floats) -> dict[str, LoadRow]:
    columns = [a for a in net if a.payments_key or _touches(net[a], Role.LOAD)]
    return {
        bid.name: LoadRow(
            owner=bid.company,
            mwh=money(mwh),
            paid={account: money(-net[account].get(load(bid.name), 0.0)) for account in columns},
        )
        for bid, mwh in zip(day.book.loads, load_mwh, strict=True)
    }


def _benefit(producers: Mapping[str, ProducerRow]) -> dict[str, float]:
    profits = {kind: [r.profit for r in producers.values() if r.kind == kind] for kind in KINDS}
    by_kind = {kind: money(fsum(own)) for kind, own in profits.items() if own}
    return by_kind | {"total": money(fsum(row.profit for row in producers.values()))}


def _total(account: Account, parties: Mapping[Party, float]) -> float:
    received = fsum(amount for party, amount in parties.items() if party.role == account.total_of)
    return money(-received if account.total_of == Role.LOAD else received)
