"""A heuristic's best objective by generation, against the optimum."""

from poolmarket.market.base.errors import counted
from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure, Section, Table
from poolmarket.output.wording import cents, percent
from poolmarket.settlement.outcome import HeuristicSearch, Outcome
from poolmarket.studies.day.view import DayView

_NAMES = {"ga": "Genetic algorithm", "tlbo": "TLBO"}


def settings(search: HeuristicSearch) -> str:
    generations = counted(len(search.objectives) - 1, "generation")
    return (
        f"{_NAMES[search.method]}, seed {search.seed}: {generations} of "
        f"{search.population:,}, {counted(search.evaluations, 'evaluation')}"
    )


def distance(search: HeuristicSearch, outcome: Outcome) -> str:
    """How far the schedule is from the optimum, as far as that is known."""
    optimum, share = search.optimum, search.distance
    if outcome.violations:
        if optimum is None:
            return "not feasible"
        return f"not feasible; the optimum is {cents(optimum)}"
    if share is not None:
        place = f"{percent(share)} from" if share else "at"
        return f"{place} the optimum of {cents(optimum)}"
    if outcome.bound is not None:
        return (
            f"optimum not proven; {percent(outcome.gap)} from the bound of {cents(outcome.bound)}"
        )
    return "distance from the optimum not known"


def milestones(search: HeuristicSearch, most: int) -> tuple[list[str], list[list[str]]]:
    """A header, and rows for the first and last generations and some that improved between."""
    optimum = search.optimum
    points = list(zip(search.objectives, search.feasible, strict=True))
    improved = [at for at in range(len(points)) if at == 0 or points[at] != points[at - 1]]
    shown = {improved[step * (len(improved) - 1) // (most - 2)] for step in range(most - 1)}
    rows = []
    for at in sorted({*shown, len(points) - 1}):
        value, feasible = points[at]
        rows.append([f"{at:,}", cents(value), "yes" if feasible else "no"])
        if optimum is not None:
            away = round(abs(value - optimum) / max(abs(optimum), 1.0), 8)
            rows[-1].append(percent(away if feasible else None))
    header = ["generation", "best objective", "feasible"]
    if optimum is not None:
        header.append("from the optimum")
    return header, rows


def section(day: DayView) -> Section | None:
    if not (search := day.outcome.heuristic):
        return None
    table = Table(*milestones(search, 25), "Best objective by generation", folded=True)
    return Section(
        "Convergence", [f"{settings(search)}; {distance(search, day.outcome)}.", figure(day), table]
    )


def figure(day: DayView) -> Figure | None:
    if not (search := day.outcome.heuristic):
        return None
    values, feasible = search.objectives, search.feasible
    objective = "offer cost" if day.case.market.objective == "cost" else "producer benefit"
    chart = style.figure(
        "Best schedule by generation",
        "generation",
        objective,
        hovermode="x unified",
        showlegend=True,
    )
    for kept, name, colour in [(False, "infeasible", style.LOSS), (True, "feasible", style.GAIN)]:
        if generations := [at for at, state in enumerate(feasible) if state == kept]:
            chart.add_scatter(
                x=generations,
                y=[values[at] for at in generations],
                name=f"best so far, {name}",
                mode="lines" if len(generations) > 1 else "markers",
                line={"color": colour, "shape": "hv"},
            )
    name, level = "optimum", search.optimum
    if level is None:
        name, level = "proven bound", day.outcome.bound
    if level is not None:
        line = {"color": style.INK, "dash": "dash", "width": 1}
        x = list(range(len(values)))
        chart.add_scatter(x=x, y=[level] * len(x), name=name, mode="lines", line=line)
    return chart
