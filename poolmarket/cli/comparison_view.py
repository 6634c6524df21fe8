"""Runs side by side in the terminal, ending with the benefit table."""

from collections.abc import Callable, Mapping
from functools import reduce
from statistics import fmean
from typing import Any

from poolmarket.cli import layout
from poolmarket.cli.layout import cents, natural, percent
from poolmarket.report.money import ledger_of
from poolmarket.report.wording import search_summary
from poolmarket.results.comparison import Comparison
from poolmarket.results.firmness import references
from poolmarket.results.tables import benefit_by_kind

_MARK = "~"
_LOAD_PAYS = {"load_payment": "energy", "reserve_payment": "reserve", "make_whole": "make-whole"}
_OTHER_AMOUNTS = {
    "lost_opportunity": "lost opportunity",
    "congestion_rent": "congestion rent",
    "imbalance": "imbalance",
    "residual": "residual",
}


def show(comparison: Comparison) -> None:
    data = comparison.to_dict()
    view = _View(data["runs"], data.get("within_ranges", {}))
    first = next(iter(view.runs.values()))
    rules = list(dict.fromkeys(run["pricing"] for run in view.runs.values()))
    under = f"{rules[0]} prices" if len(rules) == 1 else f"{len(rules)} pricing rules"
    layout.say(f"{first['case']}: {under}", "bold")
    view.prices()
    view.owners()
    view.costs(any(run.case.market.objective != "cost" for run in comparison.runs.values()))
    view.payments()
    view.benefit()
    view.ranges()


class _View:
    def __init__(self, runs: dict[str, Any], marks: dict[str, Any]) -> None:
        self.runs, self.marks = runs, marks

    def cell(self, amount: float | None, label: str, *path: Any) -> str:
        """An amount, marked if its difference lies within the ranges."""
        try:
            marked = reduce(lambda part, key: part[key], path, self.marks[label])
        except KeyError:
            marked = False
        return _MARK * bool(marked) + cents(amount)

    def table(self, title: str, index: str, rows: Mapping[str, Callable[[str, Any], str]]) -> None:
        cells = [[name, *(cell(*run) for run in self.runs.items())] for name, cell in rows.items()]
        layout.either_way(title, [index, *self.runs], cells)

    def prices(self) -> None:
        """A bus's price where all are alike, and otherwise the mean over the buses."""
        columns, averaged = {}, False
        for label, run in self.runs.items():
            by_bus = run["prices"]["energy"]
            bus, row = next(iter(by_bus.items()))
            if all(other == row for other in by_bus.values()):
                columns[label] = [
                    self.cell(p, label, "prices", "energy", bus, t) for t, p in enumerate(row)
                ]
            else:
                columns[label], averaged = (
                    [cents(fmean(p)) for p in zip(*by_bus.values(), strict=True)],
                    True,
                )
        layout.by_period("Energy prices" + ", mean of the buses" * averaged, columns)
        if averaged:
            means = {
                label: {bus: fmean(row) for bus, row in run["prices"]["energy"].items()}
                for label, run in self.runs.items()
            }
            self._by_name("Energy prices, mean of the day", "bus", means, "")

    def owners(self) -> None:
        profits = {label: run["profit_by_owner"] for label, run in self.runs.items()}
        self._by_name("Profit by owner", "owner", profits, "profit_by_owner")

    def _by_name(
        self, title: str, index: str, amounts: dict[str, dict[str, float]], key: str
    ) -> None:
        names = sorted({name for run in amounts.values() for name in run}, key=natural)
        if len(names) > layout.MOST_ROWS:

            def spread(name: str) -> float:
                found = [run.get(name, 0.0) for run in amounts.values()]
                return max(found) - min(found)

            title += f": the 15 that differ most, of {len(names):,}"
            names = sorted(names, key=spread, reverse=True)[:15]
        rows = [
            [n, *(self.cell(run.get(n), label, key, n) for label, run in amounts.items())]
            for n in names
        ]
        layout.table(title, [index, *self.runs], rows)

    def costs(self, with_objective: bool) -> None:
        rows: dict[str, Callable[[str, Any], str]] = {
            "status": lambda _, run: run["status"],
            "gap": lambda _, run: percent(run["gap"]),
            "offer cost": lambda _, run: cents(run["offer_cost"]),
            "true cost": lambda _, run: cents(run["true_cost"]),
        }
        if with_objective:
            rows["objective"] = lambda _, run: cents(run["objective"])
        if all("heuristic" in run for run in self.runs.values()):
            rows["from the optimum"] = lambda _, run: percent(run["heuristic"]["distance"])
            rows["violations"] = lambda _, run: str(len(run["violations"]))
        if any("convex_hull" in run for run in self.runs.values()):
            rows["hull gap"] = lambda _, run: percent(run.get("convex_hull", {}).get("gap"))
        self.table("Costs", "", rows)

    def payments(self) -> None:
        ledgers = {label: ledger_of(run) for label, run in self.runs.items()}
        for title, items in [("What load pays", _LOAD_PAYS), ("Other amounts", _OTHER_AMOUNTS)]:
            rows = [
                [item, *(self.cell(own.get(key), k, "ledger", key) for k, own in ledgers.items())]
                for key, item in items.items()
                if any(key in ledger for ledger in ledgers.values())
            ]
            layout.either_way(title, ["", *self.runs], rows)

    def benefit(self) -> None:
        rows = [
            [
                kind,
                *(self.cell(amount, label, "benefit", kind) for label, amount in amounts.items()),
            ]
            for kind, amounts in benefit_by_kind(self.runs).items()
        ]
        if against := references(self.runs):
            total = {label: run["benefit"]["total"] for label, run in self.runs.items()}
            changes = {label: total[label] - total[other] for label, other in against.items()}
            rows.append(
                [
                    "change in total",
                    *(self.cell(changes.get(k), k, "benefit", "total") for k in total),
                ]
            )
        layout.either_way("Benefit", ["kind", *self.runs], rows)
        if len(set(against.values())) > 1:
            layout.say("A what-if is set against the base case under the same rule.")

    def ranges(self) -> None:
        if not all("alternatives" in run for run in self.runs.values()):
            return

        def span(kind: str, end: str) -> Callable[[str, Any], str]:
            return lambda _, run: cents(run["alternatives"]["benefit"].get(kind, {}).get(end))

        rows = {
            f"{k} {end}": span(k, end) for k in benefit_by_kind(self.runs) for end in ("min", "max")
        }
        self.table("Benefit across the alternatives", "kind", rows)
        print()
        summaries = {label: search_summary(run["alternatives"]) for label, run in self.runs.items()}
        for summary in dict.fromkeys(summaries.values()):
            labels = [label for label, own in summaries.items() if own == summary]
            layout.say(
                summary if len(labels) == len(summaries) else f"{'; '.join(labels)}: {summary}"
            )
        if self.marks:
            layout.say(
                f"{_MARK} marks a difference within these ranges: it may be the solver's choice."
            )
