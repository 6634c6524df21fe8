"""A market day: its rules and its participants."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from pydantic import PrivateAttr, model_validator

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.hydro import Hydro
from poolmarket.agents.assets.interconnector import Interconnector
from poolmarket.agents.assets.load import Load
from poolmarket.agents.assets.renewable import Horizon, Renewable
from poolmarket.agents.assets.storage import Storage
from poolmarket.agents.assets.thermal import Thermal
from poolmarket.agents.strategies import kind_of
from poolmarket.cases.changes import apply_changes
from poolmarket.cases.consistency.alignment import Dating
from poolmarket.cases.consistency.spellings import unspaced
from poolmarket.cases.consistency.timestamps import Timestamps, require_spacing
from poolmarket.cases.consistency.topology import require_connected
from poolmarket.cases.consistency.weather import left_alone, placed, require_joint_buses
from poolmarket.cases.files.input_size import require_case_size, require_shallow
from poolmarket.cases.plain import first_list_length, holds_pandas, to_plain
from poolmarket.cases.references import Resolver
from poolmarket.cases.sizing import SizingPlan
from poolmarket.market.base.errors import CaseError, naming, suggest
from poolmarket.market.base.record import Count, Record, Text
from poolmarket.market.book.settings import Imbalance, Market, Reserve
from poolmarket.market.network.lines import Line, Link

FORMAT = 1
KINDS = ("thermal", "wind", "solar", "hydro", "renewable", "storage", "interconnector", "load")
_LISTS = (*KINDS, "line", "link")
COLUMN_SUFFIXES = ("on", "reserve_mw", "machines")  # of NAME.suffix columns in a schedule file


@dataclass(frozen=True)
class Source:
    """Where a case came from. It is no part of the case's value, so any two are equal."""

    label: str | None = None
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    dating: Dating = field(default_factory=Dating)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source)

    def __hash__(self) -> int:
        return 0


class Case(Record):
    """Immutable: `set` and `without` return new cases. Keys are those of the case file."""

    format: Count = FORMAT
    """The version of the case format."""

    name: Text
    """The case's name, which results and messages show."""

    market: Market = Market()
    """The rules for clearing, pricing and settling."""

    reserve: Reserve | None = None
    """The spinning reserve requirement. Without it, no reserve is bought."""

    imbalance: Imbalance = Imbalance()
    """How output above or below a renewable plant's sale is settled."""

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
        self._require_usable_names()
        self._require_one_length()
        self._fit_timestamps()
        if self.sizing:
            self.sizing.require_participants(asset for _, asset in self.participants())
        require_connected(list(self.participants()), self.line, self.link, self.islands)
        if self.line or self.link or self.islands:
            require_joint_buses(asset for _, asset in self.participants())
        day = Horizon(self.periods, self.market.period_minutes / 60, "".join(self.timestamps[:1]))
        for kind in KINDS:
            assets = tuple(placed(kind, asset, day) for asset in getattr(self, kind))
            self._complete_with(**{kind: assets})
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _from_pandas(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        """DataFrames and Series are read as files are, before any other check."""
        if not holds_pandas(data):
            return validate(data)
        resolver = Resolver(Path())
        case = validate(resolver.resolve(data, cls))
        case._source = Source(None, tuple(resolver.files), tuple(resolver.notes), resolver.dating)
        return case

    def _require_usable_names(self) -> None:
        links = {link.name for link in self.link}
        names = Counter(asset.name for _, asset in self.participants())
        for kind, asset in self.participants():
            if names[asset.name] > 1:
                raise ValueError(f"{kind} {asset.name!r}: the name is used twice; rename one")
            stem, _, suffix = asset.name.rpartition(".")
            if (
                asset.name == "period"
                or (asset.name == "timestamp" and self.timestamps)
                or (stem in names and suffix in COLUMN_SUFFIXES)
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
        for kind, asset in self.participants():
            for key, values in asset.lists():
                yield f"{kind} {asset.name!r}: {key}", len(values)
        if self.reserve:
            for key, values in self.reserve.lists():
                yield f"reserve.{key}", len(values)

    def participants(self) -> Iterator[tuple[str, Asset]]:
        """Every participant, with its kind."""
        return ((kind, asset) for kind in KINDS for asset in getattr(self, kind))

    def technologies(self) -> dict[str, str]:
        """Each producer's technology, by name. It is its kind, unless one is stated."""
        return {a.name: a.technology_or(kind) for kind, a in self.participants() if kind != "load"}

    @property
    def periods(self) -> int:
        """The number of periods in the day."""
        return self.market.periods or next(self._lengths())[1]

    @property
    def source(self) -> Source:
        """Where the case came from: its label, the files read, and the notes on reading them."""
        return self._source

    @property
    def label(self) -> str:
        """How messages name the case: by its file, if it has one."""
        return self._source.label or self.name

    def set(self, key: str, value: Any) -> "Case":
        """A new case with one key changed, such as "thermal.G1.max_mw". None removes the key."""
        return self.set_all({key: value})

    def set_all(self, changes: Mapping[str, Any]) -> "Case":
        """A new case with several keys changed, and checked only once they all are."""
        return case_from(self.stated(), self._source, changes, self.periods)

    def without(self, *names: str) -> "Case":
        """A new case without these kinds, participants, owners, lines or links."""
        with naming(self.label):
            gone = {found for word in names for found in self._matching(word)}
            data = self.to_dict()
            for kind in _LISTS:
                data[kind] = [
                    part for part in data.get(kind, ()) if (kind, part["name"]) not in gone
                ]
            if self.sizing:
                data["sizing"] = self.sizing.without({name for kind, name in gone if kind in KINDS})
            if not data["load"]:
                raise CaseError(f"without {', '.join(names)} no load is left; keep at least one")
        if self.line or self.link:  # a bus that loses its last line stands alone
            left = (*data["line"], *data["link"])
            reached = {branch[end] for branch in left for end in ("from_bus", "to_bus")}
            data["islands"] = sorted({asset.bus for _, asset in self.participants()} - reached)
        notes = self._part_joint_bids(data, {name for kind, name in gone if kind in KINDS})
        source = replace(self._source, notes=(*self._source.notes, *notes))
        kept = {key: value for key, value in data.items() if value != []}
        return case_from(kept, source, periods=self.periods)

    def _part_joint_bids(self, data: dict[str, Any], gone: Container[str]) -> list[str]:
        """Give a partner that is left alone a strategy of its own in `data`. Returns the notes."""
        parts = {part["name"]: part for kind in KINDS for part in data[kind]}
        notes = []
        for asset in left_alone((asset for _, asset in self.participants()), gone):
            strategy = asset.strategy.alone(asset)
            parts[asset.name]["strategy"] = strategy
            notes.append(
                f"{asset.name} has lost its partner in the joint bid, and bids alone with the "
                f"strategy {kind_of(strategy)}"
            )
        return notes

    def _matching(self, word: str) -> list[tuple[str, str]]:
        """The kind and name of everything whose kind, name or owner is this word."""
        labels = {(kind, a.name): (kind, a.name, a.company) for kind, a in self.participants()}
        for kind in ("line", "link"):
            labels |= {(kind, b.name): (kind, b.name, b.name) for b in getattr(self, kind)}
        found = [name for name, known in labels.items() if word in known]
        if not found:  # a table's spellings of one owner are merged
            found = [name for name, known in labels.items() if unspaced(word) == unspaced(known[2])]
        if not found and "," in word:
            return [name for part in word.split(",") for name in self._matching(part.strip())]
        if not found:
            known = [label for group in zip(*labels.values(), strict=True) for label in group]
            raise CaseError(
                f"without {word!r}: no kind, name or owner matches; {suggest(word, known)}"
            )
        return found

    def to_dict(self) -> dict[str, Any]:
        """The stated keys as plain lists and dicts; `Case(**that)` gives the case again."""
        data: dict[str, Any] = to_plain(self)
        return data

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(getattr(self, k))} {k}" for k in _LISTS if getattr(self, k))
        return f"<Case {self.name!r}: {self.periods} periods; {counts}>"

    __str__ = __repr__


def case_from(
    data: dict[str, Any],
    source: Source,
    changes: Mapping[str, Any] | None = None,
    periods: int | None = None,
) -> Case:
    """Validate plain data, after changing it and reading its series.

    Files named in a change are found from the working folder. `periods` is the day's length,
    should the change have taken the last list away.
    """
    resolver = Resolver(Path())
    if "timestamps" not in (changes or {}):
        resolver.dating = source.dating
    with naming(source.label):
        require_shallow(data)
        before = data
        data = resolver.resolve(apply_changes(data, changes or {}, Case), Case)
        market = to_plain(data.get("market", {}))
        if isinstance(market, dict) and "periods" not in market and not first_list_length(data):
            periods = periods or first_list_length(resolver.resolve(before, Case))
            if periods:
                data = data | {"market": {"periods": periods} | market}
        case = Case(**data)
    notes = tuple(dict.fromkeys((*source.notes, *resolver.notes)))
    case._source = Source(source.label, (*source.files, *resolver.files), notes, resolver.dating)
    return case


def at_sizes(case: Case, sizes: Mapping[str, Mapping[str, float]], *, shedding: bool) -> Case:
    """The case with no `[sizing]`, and with `sizes` set: by participant, then by key."""
    data = {key: value for key, value in case.stated().items() if key != "sizing"}
    for kind in data.keys() & KINDS:
        data[kind] = [a.replace(**sizes[a.name]) if a.name in sizes else a for a in data[kind]]
    if shedding:
        data["market"] = case.market.replace(shortage="price")
    return case_from(data, case.source)
