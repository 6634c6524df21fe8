"""Make a window ready to clear, and ease what we ask of its end if it has no schedule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from poolmarket.cases.case import Case
from poolmarket.cases.order_book import input_notes
from poolmarket.market.base.errors import InfeasibleError, number, some_of
from poolmarket.market.base.quantities import whole_periods
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.solvers import find_solver
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import book_for
from poolmarket.studies.simulate.rolling.calendar import Window
from poolmarket.studies.simulate.rolling.cutting import cut_case, with_assets, with_keys
from poolmarket.studies.simulate.rolling.deratings import held_down
from poolmarket.studies.simulate.rolling.playing import (
    Handover,
    handover_notes,
    with_down_times_served,
)
from poolmarket.studies.simulate.rolling.weather import (
    as_it_turned_out,
    as_known_when_bidding,
    is_drawn,
    with_drawn_actuals,
)
from poolmarket.studies.simulate.rolling.window import Keys, OneDay
from poolmarket.studies.simulate.water.reachable import nearest_levels
from poolmarket.studies.simulate.water.relaxation import Levels
from poolmarket.studies.simulate.water.targets import Targets, notes_on_moves


def _cut_short(book: OrderBook, periods: int) -> str:
    """The loads with a window that spans either end of a day of so many periods."""
    ends = book.periods_before, book.periods_before + periods
    return some_of(
        load.name
        for load in book.loads
        if load.shift
        and any(end % max(whole_periods(load.shift.window_hours, book.hours), 1) for end in ends)
    )


@dataclass(frozen=True)
class Attempts:
    case: Case  # the whole of it
    window: Window
    state: Mapping[str, Keys]  # at the window's start
    seed: int  # of the weather
    targets: Targets
    options: RunOptions
    handover: Handover | None  # with real time

    def in_order(self, ceilings: list[dict[str, float]]) -> Iterator[OneDay]:
        """Under each set of ceilings: the window at its targets, then at the nearest it can reach.

        Each is made only when it is asked for, and there is at least one.
        """
        levels, notes = self.targets.of(self.window, self.state)
        for place, held in enumerate(ceilings):
            if held in ceilings[:place]:
                continue
            refusal = None
            try:
                day = self._prepared(levels, held, notes)
            except InfeasibleError as error:  # from a store that plans its own day
                refusal = error
            else:
                yield day
            nearest = self._nearest(levels, held) if self.targets.are_free(self.window) else None
            if nearest is not None:
                moves = notes_on_moves(nearest, levels, "for the window to have a schedule")
                yield self._prepared(nearest, held, [*notes, *moves])
            elif refusal:
                raise refusal

    def _nearest(self, levels: Levels, ceilings: dict[str, float]) -> Levels | None:
        # A strategy can bid for a store that stays where it is, if not for the level wanted.
        staying = {
            plant.name: self.state.get(plant.name, {}).get("initial_mwh", plant.initial_mwh)
            for plant in self.case.storage
        }
        book = self._prepared({**levels, **staying}, ceilings, []).book
        search = self.options.for_solver(book.market).doing("finding levels within reach")
        ranges = self.targets.ranges(self.window)
        return nearest_levels(book, levels, ranges, find_solver(self.options.solver), search)

    def _prepared(self, levels: Levels, ceilings: dict[str, float], notes: list[str]) -> OneDay:
        window = self.window
        ends = {name: {"final_mwh": mwh} for name, mwh in levels.items()}
        if not self.targets.are_free(window):  # at the case's end, a store may keep more
            ends |= {s.name: {} for s in self.case.storage if s.final_min_mwh is not None}
        case = with_keys(cut_case(self.case, window.start, window.end), self.state, ends)
        drawn = [asset.name for _, asset in case.participants() if is_drawn(asset)]
        day = real = as_it_turned_out(case, self.seed, window.day)
        if window.midnight < window.end or self.handover:
            # On its own, so that no look-ahead changes its weather.
            alone = with_keys(cut_case(self.case, window.start, window.midnight), self.state, ends)
            turned_out = with_drawn_actuals if self.handover else as_it_turned_out
            day = turned_out(alone, self.seed, window.day)
        if self.handover:
            notes = [*notes, *handover_notes(day, self.handover)]
            if window.day > 1:
                case = with_down_times_served(case)
        case = with_assets(held_down(case, ceilings), as_known_when_bidding)
        book = replace(
            book_for(case, self.options, drawn=True),
            midnights=window.midnights,
            rolling=True,
            periods_before=window.start,
        )
        notes = [*input_notes(case, book), *notes]
        if cut_short := _cut_short(book, window.midnight - window.start):
            notes.append(f"midnight cuts a shift window of {cut_short}, and nothing shifts past it")
        if drawn:
            notes.append(f"without actual_mw, a scenario is drawn for {some_of(drawn)}")
        if held := [f"{name} to {number(mw, 2)} MW" for name, mw in ceilings.items()]:
            notes.append(
                f"for a derating or outage ahead, the window's last period limits {some_of(held)}"
            )
        return OneDay(book, case, real, day, tuple(notes), self.handover)
