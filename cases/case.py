"""A market day: its rules and its participants."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import PrivateAttr, ValidationError, model_validator

from poolmarket.agents.assets.actuals import Actuals
from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.fuels import Carbon, Fuel
from poolmarket.agents.assets.hydro import Hydro
from poolmarket.agents.assets.interconnector import Interconnector
from poolmarket.agents.assets.load import Load
from poolmarket.agents.assets.renewable import Horizon, Renewable
from poolmarket.agents.assets.storage import Storage
from poolmarket.agents.assets.thermal import Thermal
from poolmarket.agents.contracts import Contract
from poolmarket.cases.changes import apply_changes
from poolmarket.cases.changes.steps import Changes, Step, With, Without, drafted, steps_of
from poolmarket.cases.consistency.actuals import require_intervals, with_actual_step
from poolmarket.cases.consistency.alignment import Dating
from poolmarket.cases.consistency.contracts import require_contracts
from poolmarket.cases.consistency.fuels import commodities_of, require_fuels, supplied
from poolmarket.cases.consistency.reserves import require_reserves
from poolmarket.cases.consistency.security import require_interfaces, require_security
from poolmarket.cases.consistency.timestamps import Timestamps, require_spacing
from poolmarket.cases.consistency.topology import require_connected
from poolmarket.cases.consistency.weather import placed, require_joint_buses
from poolmarket.cases.files.input_size import require_case_size, require_shallow
from poolmarket.cases.kinds import KINDS as KINDS
from poolmarket.cases.kinds import LISTS
from poolmarket.cases.outages import Outage, require_outages
from poolmarket.cases.plain import first_list_length, holds_pandas, to_plain
from poolmarket.cases.references import Resolver
from poolmarket.cases.sizing import SizingPlan
from poolmarket.cases.zonal import require_borders
from poolmarket.market.base.errors import CaseError, naming
from poolmarket.market.base.input_messages import explain
from poolmarket.market.base.record import Count, Record, Text
from poolmarket.market.book.real_time import RealTime
from poolmarket.market.book.reserve_products import Reserves, Zone
from poolmarket.market.book.settings import Imbalance, Market, Redispatch
from poolmarket.market.network.borders import Border
from poolmarket.market.network.lines import Line, Link
from poolmarket.market.network.security import Interface, Security

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
COLUMN_SUFFIXES = ("on", "reserve_mw", "machines", "shifted_mw")  # NAME.suffix in a schedule file


@dataclass(frozen=True)
class Source:
    """Where a case came from. It is no part of the case's value, so any two are equal."""

    label: str | None = None
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    dating: Dating = field(default_factory=Dating)
    changes: tuple[str, ...] = ()  # made since it was read, in words

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source)

    def __hash__(self) -> int:
        return 0


class Case(Record):
    """Immutable: `set`, `scale`, `without` and `add` return new cases. Keys are a case file's."""

    format: Count = FORMAT
    """The version of the case format."""

    name: Text
    """The case's name, which results and messages show."""

    market: Market = Market()
    """The rules for clearing, pricing and settling."""

    reserve: Reserves = None
    """The spinning reserve requirement as `[reserve]`, or several products as `[[reserve]]`.
    Without it, no reserve is bought.
    """

    imbalance: Imbalance = Imbalance()
    """How output above or below a renewable plant's sale is settled."""

    real_time: RealTime | None = None
    """The real-time market, in which the day is played as it turns out. Without it, errors are
    settled by `[imbalance]`.
    """

    carbon: Carbon = Carbon()
    """The price of emitting CO₂."""

    fuel: tuple[Fuel, ...] = ()
    """The fuels that thermal units burn."""

    load: tuple[Load, ...] = ()
    """The loads. At least one is required."""

    thermal: tuple[Thermal, ...] = ()
    """The thermal units."""

    wind: tuple[Renewable, ...] = ()
    """The wind farms."""

    solar: tuple[Renewable, ...] = ()
    """The solar plants."""

    hydro: tuple[Hydro, ...] = ()
    """The hydro plants."""

    renewable: tuple[Renewable, ...] = ()
    """Any other plants whose output the weather decides."""

    storage: tuple[Storage, ...] = ()
    """The storage plants."""

    interconnector: tuple[Interconnector, ...] = ()
    """The imports from neighbouring systems."""

    line: tuple[Line, ...] = ()
    """The network's AC lines, which follow a DC power flow."""

    link: tuple[Link, ...] = ()
    """The network's controllable DC links."""

    interface: tuple[Interface, ...] = ()
    """The limits on sums of flows."""

    security: Security = Security()
    """The lines against whose loss the schedule must be safe, and the price of an overload."""

    zone: tuple[Zone, ...] = ()
    """The groups of buses in which reserve products must be held, and a zonal market's zones."""

    border: tuple[Border, ...] = ()
    """What a zonal market may trade between zones. By default it follows from the lines."""

    redispatch: Redispatch = Redispatch()
    """How a zonal or single-price schedule is made to fit the network, and how that is paid."""

    outage: tuple[Outage, ...] = ()
    """The times at which plants are out, or derated."""

    contract: tuple[Contract, ...] = ()
    """The support schemes and forward sales that producers hold."""

    islands: tuple[Text, ...] = ()
    """The buses that stand alone on purpose, with no line or link."""

    timestamps: Timestamps = ()
    """The start of each period, as ISO 8601 text. By default they come from the dated series that
    are read from files.
    """

    sizing: SizingPlan | None = None
    """What the `size` study chooses, and what each size costs."""

    _source: Source = PrivateAttr(default=Source())
    _all_timestamps: tuple[str, ...] = PrivateAttr(default=())

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, data: Any) -> Any:
        if isinstance(data.get("format"), int) and data["format"] > FORMAT:
            raise ValueError(f"format {data['format']} is newer than {FORMAT}; upgrade poolmarket")
        require_case_size(data, KINDS)
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.load:
            raise ValueError("load is missing; add a [[load]] with its name and mw")
        if self.market.clearing == "stochastic" and self.real_time is None:
            self._complete_with(real_time=RealTime())
        self._require_usable_names()
        self._require_one_length()
        self._fit_timestamps()
        require_intervals(self)
        if self.outage:
            require_outages(self)
        if self.contract:
            require_contracts(self)
        require_reserves(self)
        if self.sizing:
            self.sizing.require_participants(asset for _, asset in self.participants())
        require_connected(list(self.participants()), self.line, self.link, self.islands)
        require_borders(self)
        require_security(self.security, self.line, self.link)
        require_interfaces(
            self.interface,
            self.security,
            (branch.name for branch in (*self.line, *self.link)),
            (asset.name for _, asset in self.participants()),
        )
        if self.line or self.link or self.islands:
            require_joint_buses(asset for _, asset in self.participants())
        day = Horizon(self.periods, self.market.period_minutes / 60, "".join(self.timestamps[:1]))
        require_fuels(self.fuel, self.thermal)
        commodities = commodities_of(self.fuel, self.carbon, self.periods)
        lengths = {length for _, length in self._lengths()}
        for kind in KINDS:
            assets = (with_actual_step(self, kind, asset, lengths) for asset in getattr(self, kind))
            assets = (placed(kind, asset, day) for asset in assets)
            self._complete_with(**{kind: tuple(supplied(asset, commodities) for asset in assets)})
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _from_pandas(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        """DataFrames and Series are read as files are, before any other check."""
        if not holds_pandas(data):
            return validate(data)
        resolver = Resolver(Path())
        data = resolver.resolve(data, cls)
        try:
            case = validate(data)
        except ValidationError as error:  # only the data as read has the participants' names
            raise CaseError(explain(error, cls, data)) from None
        case._source = Source(None, tuple(resolver.files), tuple(resolver.notes), resolver.dating)
        return case

    def _require_usable_names(self) -> None:
        links = {link.name for link in self.link} | {border.name for border in self.border}
        products = {each.name for each in self.reserve} if isinstance(self.reserve, tuple) else ()
        names = Counter(asset.name for _, asset in self.participants())
        for kind, asset in self.participants():
            if names[asset.name] > 1:
                raise ValueError(f"{kind} {asset.name!r}: the name is used twice; rename one")
            stem, _, suffix = asset.name.rpartition(".")
            holder, _, product = asset.name.partition(".reserves.")
            if (
                asset.name == "period"
                or (asset.name == "timestamp" and self.timestamps)
                or (stem in names and suffix in COLUMN_SUFFIXES)
                or (holder in names and product in products)
                or (stem in links and suffix == "flow_mw")
            ):
                raise ValueError(
                    f"{kind} {asset.name!r}: that name is a schedule column; rename it"
                )

    def _require_one_length(self) -> None:
        lengths = dict(self._lengths())
        stated = self.market.periods
        if not lengths and stated is None:
            raise ValueError("no series is a list, so the day has no length; set market.periods")
        periods = stated or Counter(lengths.values()).most_common(1)[0][0]
        for place, length in lengths.items():
            if length < periods or (length > periods and stated is None):
                if stated:
                    wanted = f"market.periods is {periods}"
                else:
                    example = next(other for other in lengths if lengths[other] == periods)
                    wanted = f"{example} has {periods}"
                raise ValueError(f"{place} has {length} values, but {wanted}; give one a period")

    def _fit_timestamps(self) -> None:
        """Cut `timestamps` to the day. The rest stay stated, in case `market.periods` is raised."""
        if 0 < len(self.timestamps) < self.periods:
            raise ValueError(
                f"timestamps has {len(self.timestamps)} values, but the day has {self.periods} "
                "periods; give one a period, or set timestamps to []"
            )
        self._all_timestamps = self._all_timestamps or self.timestamps
        self._complete_with(timestamps=self.timestamps[: self.periods])
        require_spacing(self.timestamps, self.market.period_minutes)

    def stated(self) -> dict[str, Any]:
        """The keys that were given, with any timestamps beyond `market.periods` too."""
        stated = super().stated()
        if self.timestamps:
            stated["timestamps"] = self._all_timestamps
        return stated

    def _lengths(self) -> Iterator[tuple[str, int]]:
        """An `actual_mw` may have a finer step, so it counts only where no other list does."""
        found = False
        for place, length in self._lengths_by_period():
            found = True
            yield place, length
        if found or self.market.periods:
            return
        for kind, asset in self.participants():
            if isinstance(asset, Actuals) and isinstance(asset.actual_mw, tuple):
                steps = max(asset.actual_steps(self.market.period_minutes), 1)
                yield f"{kind} {asset.name!r}: actual_mw", max(len(asset.actual_mw) // steps, 1)

    def _lengths_by_period(self) -> Iterator[tuple[str, int]]:
        for kind, asset in self.participants():
            for key, values in asset.lists():
                if key != "actual_mw":
                    yield f"{kind} {asset.name!r}: {key}", len(values)
        for fuel in self.fuel:
            for key, values in fuel.lists():
                yield f"fuel {fuel.name!r}: {key}", len(values)
        for contract in self.contract:
            for key, values in contract.lists():
                yield f"contract {contract.name!r}: {key}", len(values)
        for key, values in self.carbon.lists():
            yield f"carbon.{key}", len(values)
        if isinstance(self.reserve, tuple):
            for product in self.reserve:
                for key, values in product.lists():
                    yield f"reserve {product.name!r}: {key}", len(values)
        elif self.reserve:
            for key, values in self.reserve.lists():
                yield f"reserve.{key}", len(values)
        for kind in ("line", "link", "interface", "border"):
            for limited in getattr(self, kind):
                for key, values in limited.lists():
                    yield f"{kind} {limited.name!r}: {key}", len(values)

    def participants(self) -> Iterator[tuple[str, Asset]]:
        """Every participant, with its kind."""
        return ((kind, asset) for kind in KINDS for asset in getattr(self, kind))

    def technologies(self) -> dict[str, str]:
        """Each producer's technology, by name. It is its kind, unless one is stated."""
        return {a.name: a.technology_or(kind) for kind, a in self.participants() if kind != "load"}

    @property
    def periods(self) -> int:
        """The number of periods in the day."""
        # A load's list is at hand, where a walk through every unit's keys takes long.
        by_load = (len(load.mw) for load in self.load if isinstance(load.mw, tuple))
        return self.market.periods or next(by_load, 0) or next(self._lengths())[1]

    @property
    def source(self) -> Source:
        """Where the case came from: its label, the files read, notes, and any changes."""
        return self._source

    @property
    def label(self) -> str:
        """How messages name the case: by its file, if it has one."""
        return self._source.label or self.name

    def set(self, key: str, value: Any) -> "Case":
        """A new case with one key changed, such as "thermal.G1.max_mw". None removes the key."""
        return self.set_all({key: value})

    def set_all(self, changes: Changes) -> "Case":
        """A new case with several keys changed in order, and checked only once they all are."""
        with naming(self._source.label):
            return changed(self, changes)

    def scale(self, key: str, factor: float) -> "Case":
        """A new case with a number or a series multiplied, as in `scale("load.*.mw", 1.05)`."""
        return self.set_all({f"{key}*": factor})

    def without(self, *names: str) -> "Case":
        """A new case without these kinds, participants, owners, technologies, lines or links."""
        if not all(isinstance(name, str) for name in names):
            raise CaseError('give each name as text, as in without("G1", "G2") or without(*names)')
        with naming(self.label):
            return changed(self, [Without(names)] if names else [])

    def add(self, file: str | PathLike[str] | None = None, /, **tables: Any) -> "Case":
        """A new case with every `[[table]]` of a TOML file, or with tables given by their key.

        Each is a list of dicts or a DataFrame, as in `add(storage=[{"name": "battery", ...}])`.
        """
        if file is not None and not isinstance(file, str | PathLike):
            raise CaseError("say what is added, as in case.add(storage=...), or name a TOML file")
        steps: list[Step] = [] if file is None else [With(Path(file))]
        if tables or file is None:
            steps.append(With(tables))
        return self.set_all(steps)

    def __getitem__(self, name: str) -> Any:
        """The participant, line, link or interface of this name."""
        from poolmarket.cases.looking_up import member

        return member(self, name)

    def __contains__(self, name: object) -> bool:
        return any(member.name == name for kind in LISTS for member in getattr(self, kind))

    def table(self, kind: str) -> "pd.DataFrame":
        """The stated keys of one kind, a row for each name. `set(kind, that)` takes it back."""
        from poolmarket.cases.looking_up import table

        return table(self, kind)

    def series(self, key: str) -> "pd.Series[float]":
        """One key in each period, by timestamp if the case has them. `set` takes it back."""
        from poolmarket.cases.looking_up import series

        return series(self, key)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a TOML file that loads as an equal case, but never over a file that was read."""
        from poolmarket.cases.writing import save_case

        save_case(self, Path(path))

    def to_dict(self) -> dict[str, Any]:
        """The stated keys as plain lists and dicts; `Case(**that)` gives the case again."""
        data: dict[str, Any] = to_plain(self)
        return data

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(getattr(self, k))} {k}" for k in LISTS if getattr(self, k))
        return f"<Case {self.name!r}: {self.periods} periods; {counts}>"

    __str__ = __repr__


def case_from(
    data: dict[str, Any],
    source: Source,
    changes: Changes | None = None,
    periods: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Case:
    """Validate plain data, after changing it and reading its series.

    Files named in a change are found from the working folder. `periods` is the day's length,
    should the change have taken the last list away. `overrides` are changes that its source will
    not list: those of a flag such as `--pricing`, or a study's own. An empty table among them is
    added only if the case lacks it.
    """
    steps, overrides = steps_of(changes), overrides or {}
    resolver = Resolver(Path())
    if "timestamps" not in [*overrides, *(step[0] for step in steps if isinstance(step, tuple))]:
        resolver.dating = source.dating
    with naming(source.label):
        require_shallow(data)
        before = data
        draft = drafted(data, steps, Case)
        tables = [key for key, value in overrides.items() if isinstance(value, dict) and not value]
        keys = {key: value for key, value in overrides.items() if key not in tables}
        data = {key: {} for key in tables} | apply_changes(draft.data, keys, Case)
        data = resolver.resolve(data, Case)
        market = to_plain(data.get("market", {}))
        if isinstance(market, dict) and "periods" not in market and not first_list_length(data):
            periods = periods or first_list_length(resolver.resolve(before, Case))
            if periods:
                data = data | {"market": {"periods": periods} | market}
        case = Case(**data)
    case._source = Source(
        source.label,
        (*source.files, *draft.files, *resolver.files),
        tuple(dict.fromkeys((*source.notes, *draft.notes, *resolver.notes))),
        resolver.dating,
        (*source.changes, *draft.words),
    )
    return case


def changed(case: Case, changes: Changes) -> Case:
    """The case after these changes. The caller names the case in any error."""
    new = case_from(case.stated(), replace(case.source, label=None), changes, case.periods)
    new._source = replace(new.source, label=case.source.label)
    return new


def overridden(case: Case, overrides: Mapping[str, Any]) -> Case:
    """As `set_all`, for what is no change to the user's case, and so is not listed as one."""
    return case_from(case.stated(), case.source, None, case.periods, overrides)


def at_sizes(case: Case, sizes: Mapping[str, Mapping[str, float]], *, shedding: bool) -> Case:
    """The case with no `[sizing]`, and with `sizes` set: by participant, then by key."""
    data = {key: value for key, value in case.stated().items() if key != "sizing"}
    for kind in data.keys() & KINDS:
        data[kind] = [a.replace(**sizes[a.name]) if a.name in sizes else a for a in data[kind]]
    if shedding:
        data["market"] = case.market.replace(shortage="price")
    return case_from(data, case.source)
