"""Each window's end levels: on the straight line as far as the case allows, or from a plan."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from poolmarket.agents.assets.hydro import Hydro
from poolmarket.agents.assets.storage import Storage
from poolmarket.cases.case import Case
from poolmarket.market.base.errors import number, some_of
from poolmarket.market.base.quantities import NOTHING, ROUNDING
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.studies.simulate.rolling.calendar import Window
from poolmarket.studies.simulate.rolling.window import Keys, target_level
from poolmarket.studies.simulate.water.coarse import CoarseCase, coarse_case
from poolmarket.studies.simulate.water.reachable import Ranges
from poolmarket.studies.simulate.water.relaxation import Levels, best_levels

WATER_RULES = ("line", "plan")


class Targets:
    """`ends` are those of all the case's windows, so that no level hangs on the days asked for."""

    def __init__(self, case: Case, ends: list[int], water: str, options: Options) -> None:
        self._case = case
        self._ends = sorted({end for end in ends if end < case.periods})
        self._water = water
        self._options = options.doing("planning the water")
        lakes = [plant for plant in case.hydro if plant.energy_max_mwh > 0]
        self._plants: list[Hydro | Storage] = [*lakes, *case.storage]

    def are_free(self, window: Window) -> bool:
        """Whether the window has levels to choose. Those at the case's end are the user's."""
        return bool(self._plants) and window.end < self._case.periods

    def of(self, window: Window, state: Mapping[str, Keys]) -> tuple[Levels, list[str]]:
        """The levels at which a window ends that begins in this state, and notes on them."""
        line = self._line(window.end)
        notes = []
        if not self.are_free(window):
            if self._water == "plan" and not (self._plants and self._ends):
                notes.append("there is no water to plan: no window leaves a reservoir to the next")
            return line, notes
        if self._water == "plan":
            if self._plan:
                return self._within_limits(self._plan[window.end], line), notes
            notes.append(
                "no plan for the water was found, as final_mwh is out of reach or time ran out, "
                "so levels follow the straight line"
            )
        if self._line_holds:
            return line, notes
        initial = {
            p.name: state.get(p.name, {}).get("initial_mwh", p.initial_mwh) for p in self._plants
        }
        wanted = {window.end: line}
        found = best_levels(
            self._coarse, window.start, initial, wanted, self._options, priced=False
        )
        levels = self._within_limits(found[window.end], line) if found else line
        why = "to be within reach and allow the rest of the case"
        return levels, [*notes, *notes_on_moves(levels, line, why)]

    def ranges(self, window: Window) -> Ranges:
        """The end levels from which each plant, by its own limits, can still reach final_mwh."""
        coarse = self._coarse
        step = int(np.searchsorted(coarse.edges, window.end)) - 1
        found = {dam.name: (float(dam.floor_mwh[step]), dam.top_mwh) for dam in coarse.dams}
        hours = coarse.network.hours
        for plant in coarse.stores:
            kept = max((1 - plant.leakage_per_hour) ** hours, NOTHING)
            pumped_mwh = hours * plant.units * plant.pump_max_mw * plant.pump_efficiency
            drawn_mwh = hours * plant.units * plant.generate_max_mw / plant.generate_efficiency
            least, most = plant.level_range_mwh
            low, high = plant.end_mwh, plant.end_max_mwh
            for _ in range(window.end, self._case.periods):
                low = min(max((low - pumped_mwh) / kept, least), most)
                high = min((high + drawn_mwh) / kept, most)
            found[plant.name] = low, high
        return found

    def _line(self, end: int) -> Levels:
        share = min(end / self._case.periods, 1.0)
        return {plant.name: target_level(plant, share)["final_mwh"] for plant in self._plants}

    @cached_property
    def _coarse(self) -> CoarseCase:
        return coarse_case(self._case, self._ends, priced=False)

    @cached_property
    def _plan(self) -> dict[int, Levels] | None:
        return self._whole(coarse_case(self._case, self._ends, priced=True), priced=True)

    @cached_property
    def _line_holds(self) -> bool:
        """Most cases can follow the line throughout, and need no LP for each day."""
        found = self._whole(self._coarse, priced=False)
        return found is not None and all(
            self._within_limits(levels, self._line(end)) == self._line(end)
            for end, levels in found.items()
        )

    def _whole(self, coarse: CoarseCase, *, priced: bool) -> dict[int, Levels] | None:
        initial = {plant.name: plant.initial_mwh for plant in self._plants}
        wanted = {end: self._line(end) for end in self._ends}
        return best_levels(coarse, 0, initial, wanted, self._options, priced=priced)

    def _within_limits(self, levels: Levels, line: Levels) -> Levels:
        """Without the solver's noise, which could take a level off the line or past a limit."""
        found = {}
        for plant in self._plants:
            limits = plant.energy_min_mwh, plant.energy_max_mwh
            mwh = float(np.clip(levels[plant.name], *limits)) + 0.0  # never -0
            found[plant.name] = line[plant.name] if abs(mwh - line[plant.name]) < ROUNDING else mwh
        return found


def notes_on_moves(levels: Levels, wanted: Levels, why: str) -> Iterator[str]:
    moves = [
        f"{name} to {number(mwh, 2)} MWh from {number(wanted[name], 2)}"
        for name, mwh in levels.items()
        if number(mwh, 2) != number(wanted[name], 2)
    ]
    if moves:
        yield f"{why}, the window's end level moves: {some_of(moves)}"
