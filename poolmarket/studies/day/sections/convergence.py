"""A heuristic's best objective by generation, against the optimum."""

from poolmarket.output.page import style
from poolmarket.output.page.parts import Figure, Section, Table
from poolmarket.output.wording import cents, counted, percent
from poolmarket.settlement.outcome import HeuristicSearch, Outcome
from poolmarket.studies.day.view import DayView

_NAMES = {"ga": "Genetic algorithm", "tlbo": "TLBO"}


def settings(about: HeuristicSearch) -> str:
    generations = counted(len(about.objectives) - 1, "generation")
    return (
        f"{_NAMES[about.method]}, seed {about.seed}: {generations} of "
        f"{about.population:,}, {counted(about.evaluations, 'evaluation')}"
    )


def distance(about: HeuristicSearch, outcome: Outcome) -> str:
    """How far the schedule is from the optimum, as far as that is known."""
    optimum, share = about.optimum, about.distance
    if outcome.violations:
        return "not feasible" + ("" if optimum is None else f"; the optimum is {cents(optimum)}")
    if share is not None:
        place = f"{percent(share)} from" if share else "at"
        return f"{place} the optimum of {cents(optimum)}"
    if outcome.bound is not None:
        return (
            f"optimum not proven; {percent(outcome.gap)} from the bound of {cents(outcome.bound)}"
        )
    return "distance from the optimum not known"


def milestones(about: HeuristicSearch, most: int) -> tuple[list[str], list[list[str]]]:
    """A header, and rows for the first and last generations and some that improved between."""
    optimum = about.optimum
    points = list(zip(about.objectives, about.feasible, strict=True))
    improved = [at for at in range(len(points)) if at == 0 or points[at] != points[at - 1]]
    shown = {improved[step * (len(improved) - 1) // (most - 2)] for step in range(most - 1)}
    rows = []
    for at in sorted({*shown, len(points) - 1}):
        value, feasible = points[at]
        rows.append([f"{at:,}", cents(value), "yes" if feasible else "no"])
        if optimum is not None:
            away = round(abs(value - optimum) / max(abs(optimum), 1.0), 8)
            rows[-1].append(percent(away if feasible else None))
    return ["generation", "best objective", "feasible", "from the optimum"][: len(rows[0])], rows


def section(day: DayView) -> Section | None:
    if not (about := day.outcome.heuristic):
        return None
    table = Table(*milestones(about, 25), "Best objective by generation", folded=True)
    return Section(
        "Convergence", [f"{settings(about)}; {distance(about, day.outcome)}.", figure(day), table]
    )


def figure(day: DayView) -> Figure | None:
    if not (about := day.outcome.heuristic):
        return None
    values, feasible = about.objectives, about.feasible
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
    name, level = "optimum", about.optimum
    if level is None:
        name, level = "proven bound", day.outcome.bound
    if level is not None:
        line = {"color": style.INK, "dash": "dash", "width": 1}
        x = list(range(len(values)))
        chart.add_scatter(x=x, y=[level] * len(x), name=name, mode="lines", line=line)
    return chart
