"""What is kept of one run: its row of the table, and its producers' accounts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import Any, TypeAlias

from poolmarket.settlement.ledger import money
from poolmarket.settlement.outcome import Outcome

Value: TypeAlias = str | float | None  # one cell of a table
ProducerRows: TypeAlias = Mapping[str, Mapping[str, Value]]  # by name, then by column


@dataclass(frozen=True, slots=True)
class RunRow:
    """A run with no result has a `reason`, and no figures or producers."""

    status: str
    figures: Mapping[str, float | None] = field(default_factory=dict)  # by column
    notes: str = ""
    reason: str = ""
    producers: ProducerRows = field(default_factory=dict)
    # By heading, once the run has its place in a table. None where it leaves that key alone.
    varied: Mapping[str, Value] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it. It shares nothing with the record."""
        return {
            **self.varied,
            "status": self.status,
            **self.figures,
            "notes": self.notes,
            "reason": self.reason,
            "producers": {name: dict(cells) for name, cells in self.producers.items()},
        }

    def to_saved(self) -> dict[str, Any]:
        """As it is kept for resuming: only the parts that it has."""
        if not self.figures:
            return {"status": self.status, "reason": self.reason}
        return {
            "status": self.status,
            **self.figures,
            "notes": self.notes,
            "producers": self.producers,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any], headings: Sequence[str] = ()) -> "RunRow":
        """Of either form. `headings` are those of the varied keys."""
        cells = dict(data)
        varied = {heading: cells.pop(heading) for heading in headings}
        status = cells.pop("status")
        notes = cells.pop("notes", "")
        reason = cells.pop("reason", "")
        producers = cells.pop("producers", {})
        return cls(status, cells, notes, reason, producers, varied)


def no_result(status: str, reason: str) -> RunRow:
    return RunRow(status, reason=" ".join(reason.split()))


def row_of(outcome: Outcome, hours: float) -> RunRow:
    """`hours` is the length of a period."""
    if outcome.violations and outcome.heuristic:
        reason = f"method {outcome.heuristic.method} found no feasible schedule"
        return no_result("not-found", f"{reason}; try more generations, or method exact")
    if faults := outcome.violations:
        return no_result("failed", f"our own schedule failed the validator ({faults[0].message})")
    return RunRow(
        status=outcome.status,
        figures=_figures(outcome, hours),
        notes="; ".join(outcome.notes),
        producers=_producers(outcome, hours),
    )


def _figures(outcome: Outcome, hours: float) -> dict[str, float | None]:
    statement = outcome.statement
    figures = {
        "offer_cost": outcome.offer_cost,
        "true_cost": statement.true_cost,
        "gap": outcome.gap,
        **statement.ledger_table(),
        "mean_price": None if statement.mean_price is None else money(statement.mean_price),
        "unserved_mwh": outcome.unserved_mwh(hours),
        "co2_t": outcome.statistics.co2_t,
    }
    if after := outcome.redispatch:
        figures |= {"redispatch_offer_cost": after.offer_cost, "moved_mwh": after.moved_mwh}
    for kind, amount in statement.benefit.items():
        figures[f"benefit_{kind}"] = amount
    for who, amount in statement.welfare.rows().items():
        figures[f"welfare_{who}"] = amount
    if real := outcome.real_time:
        figures |= {"real_time_offer_cost": real.offer_cost, "spilled_mwh": real.spilled_mwh}
    if lost := statement.lost_opportunity:
        figures["lost_opportunity"] = money(fsum(lost.values()))
    if ranges := outcome.alternatives:
        figures["alternatives"] = ranges.found
        for kind, span in ranges.benefit.items():
            figures[f"benefit_{kind}_min"] = span.min
            figures[f"benefit_{kind}_max"] = span.max
        total = ranges.amounts["welfare"]["total"]
        figures |= {"welfare_total_min": total.min, "welfare_total_max": total.max}
    if search := outcome.heuristic:
        figures["optimum"] = search.optimum
        figures["distance"] = search.distance
    return figures


def _producers(outcome: Outcome, hours: float) -> ProducerRows:
    """The settlement table, with each producer's energy before its money."""
    rows = {}
    for name, cells in outcome.statement.settlement_table().items():
        schedule = outcome.schedule[name]
        rows[name] = {
            "kind": cells["kind"],
            "owner": cells["owner"],
            "mwh": _mwh(schedule["mw"], hours),
            "offered_mwh": _mwh(schedule.get("offered_mw"), hours),
            **cells,
        }
        if real := outcome.real_time:
            ran_mw = real.expected([each.schedule[name]["mw"] for each in real.outcomes])
            profits = [each.profit[name] for each in real.outcomes]
            rows[name] |= {
                "real_time_mwh": _mwh(ran_mw.tolist(), real.hours),
                "profit_lowest": min(profits),
                "profit_highest": max(profits),
            }
    return rows


def _mwh(mw: list[float] | None, hours: float) -> float | None:
    return None if mw is None else money(hours * fsum(mw))
