"""What was redispatched, in the terminal."""

from collections.abc import Iterable

from poolmarket.cases.case import Case
from poolmarket.output import redispatch
from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents, megawatts
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement

_MOST_LISTED = 15


def show(case: Case, days: Iterable[Outcome], statement: Statement) -> None:
    moves = redispatch.moves_of(case, days, statement)
    if moves is None:
        return
    title = f"Redispatch, settled at {case.redispatch.settlement}"
    if len(moves.producers) > _MOST_LISTED:
        title += f": the {_MOST_LISTED} most moved of {len(moves.producers):,}"
    rows = [
        [move.name, megawatts(move.raised_mwh), megawatts(move.lowered_mwh), cents(move.paid)]
        for move in moves.producers[:_MOST_LISTED]
    ]
    if rows:
        layout.table(title, list(redispatch.HEADER), rows)
    layout.say(moves.sentence(case))
    if moves.on_reserve:
        layout.say(moves.on_reserve)
