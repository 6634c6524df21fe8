"""Validate and settle a schedule at a rule's prices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import tidy
from poolmarket.market.clearing.search import Cleared
from poolmarket.market.model.solvers.protocol import relative_gap
from poolmarket.market.money.costs import offer_cost
from poolmarket.market.money.payments import price_parts
from poolmarket.market.pricing.protocol import Proof
from poolmarket.market.pricing.setters import price_setters
from poolmarket.market.response.lost_opportunity import lost_opportunity
from poolmarket.market.validator import validate
from poolmarket.market.validator.violation import Violation
from poolmarket.settlement import notes
from poolmarket.settlement.binding import binding_limits, soft_overloads
from poolmarket.settlement.by_period import flows_by_name, schedule_by_name
from poolmarket.settlement.endings import Ending, ending_of, expectation
from poolmarket.settlement.ledger import money
from poolmarket.settlement.outcome import HullProof, Outcome
from poolmarket.settlement.pivot import statement_of
from poolmarket.settlement.played import Played
from poolmarket.settlement.priced_day import PricedDay
from poolmarket.settlement.real_time import RealTimeResult
from poolmarket.settlement.statement import Statement
from poolmarket.settlement.uncovered import on_uncovered


def outcome_of(
    day: PricedDay,
    cleared: Cleared | None,
    with_lost_opportunity: bool,
    last_stages: Sequence[PricedDay] = (),
) -> Outcome:
    """`cleared` is the solver's claim about the schedule; None if it made none for these offers.

    `last_stages` has the last stage of each way that the day ends, if any follows this one.
    """
    book = day.book
    schedule = day.schedule
    prices = day.prices
    lost = lost_opportunity(book, prices, day.paid) if with_lost_opportunity else None
    cost = offer_cost(book, schedule)
    sign, objective = 1, cost
    if book.market.objective != "cost":
        sign, objective = -1, day.paid.producer_benefit
    flows = schedule.flows_mw(book)
    binding = binding_limits(book, flows, prices.shadow)
    overloads, overloads_cost = soft_overloads(day.case, binding, book.hours)
    violations = validate(book, schedule, overloads_cost)
    status = "given"
    bound = None
    gap = None
    if cleared:
        status = "interrupted" if prices.interrupted else cleared.status
        violations += value_violations(sign * objective, cleared, exact=sign > 0)
        if np.isfinite(cleared.bound):
            bound = money(sign * min(cleared.bound, sign * objective))
            gap = round(relative_gap(money(objective), bound), 10)
    parts = price_parts(book, schedule, prices)
    endings = [ending_of(last) for last in last_stages or [day]]
    expected = expectation(endings)
    transfers = expected.transfers
    statement = statement_of(day, expected, lost)
    statements = [statement_of(day, each, None) for each in endings] if endings[1:] else [statement]
    played = [last.played for last in last_stages if last.played]
    real_time = RealTimeResult.of(last_stages, statements) if played else None
    violations += _real_time_violations(played)
    rounded = (transfer._replace(amount=money(transfer.amount)) for transfer in transfers)
    gap_notes = notes.on_gap(book, cleared.status, gap) if cleared else ()
    unproven = 0.0 if bound is None or status != "optimal" else abs(objective - bound)
    energy_prices = book.grid.by_bus(prices.energy)
    overloaded = {limit.period - 1 for limit in overloads if limit.shadow_price}
    return Outcome(
        case=day.case.name,
        status=status,
        pricing=book.market.pricing_name,
        timestamps=day.case.timestamps,
        offer_cost=money(cost),
        objective=money(objective),
        bound=bound,
        gap=gap,
        energy_prices=energy_prices,
        reserve_prices=dict(zip(book.reserves, prices.reserve.tolist(), strict=True)),
        price_parts={part: book.grid.by_bus(values) for part, values in parts.items()},
        convex_hull=_hull_proof(prices.proof) if prices.proof else None,
        schedule=schedule_by_name(day.quantities),
        flows=flows_by_name(book, flows),
        binding=binding,
        unserved_mw=schedule.unserved_mw(book).tolist(),
        reserve_short_mw=schedule.reserve_short_mw(book).sum(axis=0).tolist(),
        reserves=_reserves(day),
        transfers=tuple(transfer for transfer in rounded if transfer.amount),
        statement=statement,
        statistics=expected.statistics,
        price_setters=price_setters(book, schedule, prices.energy, overloaded),
        violations=tuple(violations),
        notes=(
            *gap_notes,
            *(cleared.notes if cleared else ()),
            *_ledger_notes(endings, statements, bool(violations)),
            *notes.on_contracts(day, unproven, statement.true_cost),
            *notes.on_shortage(book, schedule),
            *notes.on_overloads(book, overloads, overloads_cost),
            *notes.on_user_rows(book),
            *notes.on_angles(book, flows),
            *notes.on_lost_opportunity(book, lost, any(last is not day for last in last_stages)),
            *prices.notes,
            *notes.on_real_time(played),
            *(() if day.case.real_time else on_uncovered((last_stages or [day])[0])),
        ),
        real_time=real_time,
    )


def _real_time_violations(played: Sequence[Played]) -> list[Violation]:
    found = []
    for place, outcome in enumerate(played, 1):
        stage = f"in outcome {place} of real time" if len(played) > 1 else "in real time"
        found += [replace(v, message=f"{v.message} ({stage})") for v in outcome.violations]
    return found


def _ledger_notes(
    endings: Sequence[Ending], statements: Sequence[Statement], violated: bool
) -> list[str]:
    """Of the first outcome that does not balance: in the expectation, two faults could cancel."""
    for place, (ending, statement) in enumerate(zip(endings, statements, strict=True), 1):
        found = [] if violated else list(notes.on_funding(ending.transfers))
        found += notes.on_welfare(statement, ending.load_value, ending.transfers, violated)
        if found:
            where = f"in outcome {place}, " if len(endings) > 1 else ""
            return [where + note for note in found]
    return []


def _reserves(day: PricedDay) -> dict[str, dict[str, list[float]]]:
    book = day.book
    if not book.products.listed:
        return {}
    tables = {
        "requirement_mw": tidy(book.requirement_mw),
        "awarded_mw": tidy(day.schedule.awards_mw.sum(axis=1)),
        "short_mw": day.schedule.reserve_short_mw(book),
    }
    return {
        name: {key: table[p].tolist() for key, table in tables.items()}
        for p, name in enumerate(book.reserves)
    }


def _hull_proof(proof: Proof) -> HullProof:
    if not np.isfinite(proof.bound):
        return HullProof(money(proof.value), bound=None, gap=None)
    gap = round(relative_gap(proof.bound, proof.value), 10)
    return HullProof(money(proof.value), money(proof.bound), gap)


def value_violations(value: float, cleared: Cleared, exact: bool) -> list[Violation]:
    """The recomputed objective must lie between the solver's bound and its reported value.

    The producers' benefit is not `exact`: it can beat its bound where an offer sets the price with
    less output than the MILP counts as in use.
    """
    slack = 0.01 + notes.SOLVER_NOISE * abs(value)
    if value <= cleared.value + slack and (value >= cleared.bound - slack or not exact):
        return []
    message = (
        f"the schedule is worth {number(abs(value), 2)}, but the solver reported "
        f"{number(abs(cleared.value), 2)}; look for very large or very small numbers in the case"
    )
    return [Violation("objective", None, None, message)]
