"""What a what-if does after the day-ahead market, in words."""

from collections import defaultdict
from collections.abc import Iterator
from math import fsum

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.output import real_time
from poolmarket.output.wording import cents, in_words, megawatts
from poolmarket.settlement.charges import MAKE_WHOLE
from poolmarket.settlement.later_charges import REAL_TIME_RENT, REAL_TIME_TRADE, SPILL
from poolmarket.settlement.ledger import Account
from poolmarket.studies.compare.compared_run import ComparedRun

_MOST_NAMED = 3


def reasons(after: ComparedRun, before: ComparedRun) -> Iterator[str | None]:
    if after.has_real_time or before.has_real_time:
        yield _cost_by_stage(after, before)
    if after.case.real_time and before.case.real_time:
        yield _cover(after, before)
        yield _swaps(after, before)
        yield _price(after, before)
    if after.case.real_time or before.case.real_time:
        yield _ledger(after, before, REAL_TIME_TRADE, REAL_TIME_RENT, SPILL, MAKE_WHOLE)
        yield _revenue(after, before, REAL_TIME_TRADE)


def _cost_by_stage(after: ComparedRun, before: ComparedRun) -> str | None:
    ahead = after.totals.offer_cost - before.totals.offer_cost
    final = after.final_offer_cost - before.final_offer_cost
    if not (round(ahead, 2) or round(final, 2)):
        return None
    return (
        f"The offer cost of what finally runs changes by {in_words(final, signed=True)}: "
        f"{in_words(ahead, signed=True)} in the day-ahead market, and "
        f"{in_words(final - ahead, signed=True)} after it."
    )


def _cover(after: ComparedRun, before: ComparedRun) -> str | None:
    """Who moves differently when supply is short, and when it is long."""
    new, old = _cover_mwh(after), _cover_mwh(before)
    sentences = []
    for side, sign, opening in [(0, 1, "covers shortfalls"), (1, -1, "gives way to surpluses")]:
        pairs = {who: (sign * old[who][side], sign * new[who][side]) for who in {**old, **new}}
        moved = [who for who, (was, now) in pairs.items() if megawatts(was) != megawatts(now)]
        moved.sort(key=lambda who: -round(abs(pairs[who][1] - pairs[who][0]), 3))
        parts = [
            f"{who} from {megawatts(pairs[who][0])} to {megawatts(pairs[who][1])}"
            for who in moved[:_MOST_NAMED]
        ]
        if parts:
            sentences.append(f"Who {opening} changes, in MWh: {', '.join(parts)}.")
    return " ".join(sentences) or None


def _cover_mwh(run: ComparedRun) -> defaultdict[str, Floats]:
    found: defaultdict[str, Floats] = defaultdict(lambda: np.zeros(len(real_time.COVER_KEYS)))
    for day in run.outcomes():
        for who, mwh in real_time.cover_mwh(day).items():
            found[who] += mwh
    return found


def _swaps(after: ComparedRun, before: ComparedRun) -> str | None:
    """So that not all of real time's cost is put down to the errors."""
    new, old = (fsum(map(real_time.swapped_mwh, run.outcomes())) for run in (after, before))
    if megawatts(new) == megawatts(old):
        return None
    text = (
        "Beyond covering the errors, real time moves output from some producers to others: "
        f"{megawatts(old)} MWh before, and {megawatts(new)} now."
    )
    if _releases_reserve(after) or _releases_reserve(before):
        text += " It releases reserve, and so can cost less than the plan even with no error."
    return text


def _releases_reserve(run: ComparedRun) -> bool:
    day = next(iter(run.outcomes()))
    if isinstance(products := run.case.reserve, tuple):
        released = (product.name for product in products if not product.real_time)
        return any(any(day.reserves[name]["awarded_mw"]) for name in released)
    return any(map(any, day.quantity("reserve_mw").values()))


def _price(after: ComparedRun, before: ComparedRun) -> str | None:
    new, old = cents(_mean_price(after)), cents(_mean_price(before))
    return None if new == old else f"The mean real-time price goes from {old} to {new}."


def _mean_price(run: ComparedRun) -> float:
    """Over buses, intervals, outcomes and days."""
    played = [day.real_time for day in run.outcomes() if day.real_time]
    means = [real.expected(real_time.mean_prices(real)) for real in played]
    return float(np.concatenate(means).mean())


def _ledger(after: ComparedRun, before: ComparedRun, *accounts: Account) -> str | None:
    parts = []
    for account in accounts:
        old, new = (run.statement.totals.get(account, 0.0) for run in (before, after))
        if round(new - old, 2):
            parts.append(f"{account.ledger_line} from {in_words(old)} to {in_words(new)}")
    return f"The ledger moves: {'; '.join(parts)}." if parts else None


def _revenue(after: ComparedRun, before: ComparedRun, account: Account) -> str | None:
    def of_kind(run: ComparedRun, kind: str) -> float:
        rows = run.statement.producers.values()
        return fsum(row.revenue.get(account, 0.0) for row in rows if row.kind == kind)

    kinds = {**before.statement.benefit, **after.statement.benefit}
    changes = {kind: of_kind(after, kind) - of_kind(before, kind) for kind in kinds}
    moved = sorted((k for k in changes if round(changes[k], 2)), key=lambda k: -abs(changes[k]))
    parts = [f"{kind} {in_words(changes[kind], signed=True)}" for kind in moved[:_MOST_NAMED]]
    return f"Revenue from {account.heading} changes: {', '.join(parts)}." if parts else None
