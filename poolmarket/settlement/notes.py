"""What a reader must be told about a result."""

from collections.abc import Iterator, Sequence

import numpy as np

from poolmarket.cases.consistency.contracts import holdings
from poolmarket.market.base.errors import counted, number, periods_text, some_of
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.book.order_book import OrderBook, column
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.network.grid import BASE_MVA
from poolmarket.settlement.binding import Binding
from poolmarket.settlement.charges import accounts
from poolmarket.settlement.ledger import Transfer, balances, left_in_pool
from poolmarket.settlement.played import Played
from poolmarket.settlement.priced_day import PricedDay
from poolmarket.settlement.statement import Statement

SOLVER_NOISE = 1e-6  # relative: how far a MILP's value can be from that of its exact schedule
_MOST_OUTCOME_NOTES = 5
CAUSES = {"time-limit": "time ran out", "interrupted": "the search was interrupted"}


def on_gap(book: OrderBook, status: str, gap: float | None) -> Iterator[str]:
    if status != "heuristic" and (gap is None or gap > book.market.gap + SOLVER_NOISE):
        reached = "no bound" if gap is None else f"a gap of {100 * gap:.3g}%"
        yield (
            f"{CAUSES.get(status, 'the solver stopped')}: this is the best schedule found, with "
            f"{reached} where {100 * book.market.gap:.3g}% was asked"
        )


def on_contracts(day: PricedDay, unproven: float, true_cost: float) -> Iterator[str]:
    """`unproven` is the gap in money. Both notes come of offers that lie far below true costs."""
    if not any(contract.on_output for contract in day.case.contract):
        return
    market = day.book.market
    if market.objective == "cost" and unproven > market.gap * abs(true_cost) + 0.01:
        yield (
            "the gap is a share of the offer cost, which contracts take far from the true cost: "
            f"the schedule may cost {unproven:,.0f} more than the best; ask for a smaller gap"
        )
    if day.prices.as_bid:
        held = (names for contract, names in holdings(day.case) if contract.on_output)
        if off := [name for names in held for name in names if _deviates(day, name)]:
            price = "the real-time price" if day.case.real_time else "the average paid"
            yield (
                "under pay-as-bid, a contract is settled against the holder's offer but imbalance "
                f"at {price}, so the difference is in the profit of {some_of(off)}"
            )


def _deviates(day: PricedDay, name: str) -> bool:
    own, plant = day.quantities[name], day.assets[name]
    if day.case.real_time and getattr(plant, "actual_mw", None) is not None:
        return True
    return bool(np.abs(plant.output(own).delivered_mw - own["mw"]).max() > ROUNDING)


def on_funding(transfers: Sequence[Transfer]) -> Iterator[str]:
    """Each account must balance by itself: in the residual, two faults could cancel."""
    funds = {account.name: account.funded_by or account.name for account in accounts()}
    by_fund = balances(t._replace(account=funds[t.account]) for t in transfers)
    noise = _noise(transfers)
    for name, parties in by_fund.items():
        if abs(left := left_in_pool(parties)) > noise:
            side = "more" if left > 0 else "less"
            yield f"{name} does not balance: it collects {abs(left):,.2f} {side} than it pays out"


def on_welfare(
    statement: Statement, load_value: float, transfers: Sequence[Transfer], violated: bool
) -> Iterator[str]:
    """Payments only move money about, so welfare must add up to load's value less true cost.

    Carbon is such a payment, though the true cost includes it.
    """
    excess = statement.welfare.total - (load_value - statement.true_cost + statement.carbon_cost)
    if abs(excess) > _noise(transfers):
        cause = "the schedule" if violated else "the ledger"
        yield (
            f"welfare cannot be trusted, since {cause} does not balance: its total is "
            f"{abs(excess):,.2f} {'more' if excess > 0 else 'less'} than the value of load less "
            "the true cost"
        )


def _noise(transfers: Sequence[Transfer]) -> float:
    return 0.01 + SOLVER_NOISE * sum(abs(transfer.amount) for transfer in transfers)


def on_shortage(book: OrderBook, schedule: Schedule) -> Iterator[str]:
    if (shed := schedule.unserved_mw(book)).any():
        note = f"{number(shed.sum() * book.hours)} MWh of load is shed, in {periods_text(shed)}"
        if book.market.pricing == "highest-offer":
            note += ", which sets the price at price_cap"
        yield note
    for product, short in enumerate(schedule.reserve_short_mw(book)):
        if short.any():
            most = number(short.max())
            yield f"{book.reserve_text(product)} is up to {most} MW short, in {periods_text(short)}"


def on_real_time(played: Sequence[Played]) -> Iterator[str]:
    """What holds in every outcome, and then the first few notes that hold in only some."""
    places: dict[str, list[int]] = {}
    for place, outcome in enumerate(played, 1):
        for note in dict.fromkeys(outcome.notes):
            places.setdefault(note, []).append(place)
    yield from (note for note, own in places.items() if len(own) == len(played))
    partly = {note: own for note, own in places.items() if len(own) < len(played)}
    for note, own in list(partly.items())[:_MOST_OUTCOME_NOTES]:
        yield f"{note} ({'outcomes' if len(own) > 1 else 'outcome'} {some_of(own)})"
    if left := list(partly.values())[_MOST_OUTCOME_NOTES:]:
        others = sorted({place for own in left for place in own})
        yield f"real time has {counted(len(left), 'more note')}, on outcomes {some_of(others)}"


def on_overloads(book: OrderBook, overloads: Sequence[Binding], cost: float) -> Iterator[str]:
    """Of the soft limits. A hard one that is passed is a violation."""
    if not overloads:
        return
    ranked = sorted(overloads, key=lambda limit: -limit.overload_mw)
    worst = ranked[0]
    periods = np.isin(np.arange(1, book.periods + 1), [limit.period for limit in overloads])
    names = some_of(dict.fromkeys(limit.name for limit in ranked), 3)
    after = f" after the outage of {worst.outage}" if worst.outage else ""
    yield (
        f"soft limits are passed on {names}, in {periods_text(periods)}: at most by "
        f"{worst.overload_mw:,.6g} MW, on {worst.name}{after}; overloads add {cost:,.2f} to the "
        "offer cost"
    )


def on_user_rows(book: OrderBook) -> Iterator[str]:
    if book.extension is None or book.market.pricing not in ("marginal", "relaxed"):
        return
    rows = book.extension.rows
    if names := [row.name for row in rows if any(term.quantity == "mw" for term in row.terms)]:
        yield (
            "a constraint on output is no limit of the network, so its dual is in no price: "
            f"{some_of(names, 3)}"
        )


def on_angles(book: OrderBook, flows_mw: Floats) -> Iterator[str]:
    lines = book.lines
    radians = flows_mw[: len(lines)] * column(lines, "reactance") / BASE_MVA
    degrees = np.degrees(radians) + column(lines, "phase_shift_degrees")
    beyond = np.maximum(
        degrees - column(lines, "angle_max_degrees"),
        column(lines, "angle_min_degrees", -np.inf) - degrees,
    ).max(axis=1)
    if broken := [line.name for line, by in zip(lines, beyond, strict=True) if by > ROUNDING]:
        yield (
            f"angle limits are checked but not enforced, and are passed by up to "
            f"{number(beyond.max(), 2)} degrees on {some_of(broken)}; lower limit_mw to keep them"
        )


def on_lost_opportunity(book: OrderBook, lost: Floats | None, staged: bool) -> Iterator[str]:
    """`staged` says that redispatch or real time followed the day-ahead market."""
    if lost is not None and staged:
        yield "lost opportunity is of the day-ahead market alone, at its schedule and prices"
    if lost is not None and (lost < -0.005).any():
        names = some_of(book.producers[i].name for i in np.flatnonzero(lost < -0.005))
        yield f"lost opportunity is negative where the schedule is beyond the limits of {names}"
