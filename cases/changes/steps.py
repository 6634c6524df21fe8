"""Changes of every sort, made in order. The case is checked only once they all are."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from poolmarket.cases.changes.adding import added, read_tables, tables_in
from poolmarket.cases.changes.keys import in_words
from poolmarket.cases.changes.removing import removed, with_islands_left
from poolmarket.cases.changes.setting import apply_changes
from poolmarket.cases.plain import holds_pandas, to_plain
from poolmarket.cases.references import Resolver
from poolmarket.market.base.errors import CaseError, naming, some_of


@dataclass(frozen=True)
class Without:
    selectors: tuple[str, ...]


@dataclass(frozen=True)
class With:
    """A TOML file, or lists of tables by their key."""

    tables: Path | Mapping[str, Any]


Step: TypeAlias = tuple[str, Any] | Without | With
Changes: TypeAlias = Mapping[str, Any] | Iterable[Step]  # as steps, a key may come twice


@dataclass
class Draft:
    """A case's data, with the changes made so far in words, the files read for them, and notes."""

    data: dict[str, Any]
    words: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def steps_of(changes: Changes | None) -> list[Step]:
    steps = list(changes.items() if isinstance(changes, Mapping) else changes or ())
    for step in steps:
        is_pair = isinstance(step, tuple) and len(step) == 2 and isinstance(step[0], str)
        if not (is_pair or isinstance(step, Without | With)):
            raise CaseError('give the changes by key, as in {"thermal.G1.max_mw": 400}')
    return steps


def drafted(data: dict[str, Any], steps: list[Step], schema: Any) -> Draft:
    draft = Draft(data)
    for step in steps:
        if isinstance(step, Without):
            draft.data = removed(draft.data, step.selectors, schema, draft.notes)
            draft.words.append(f"without {', '.join(step.selectors)}")
        elif isinstance(step, With):
            _add(draft, step.tables, schema)
        else:
            draft.data = apply_changes(draft.data, dict([step]), schema, draft.notes)
            draft.words.append(in_words(*step))
            if holds_pandas(step[1]):  # a later change may reach inside it
                resolver = Resolver(Path())
                draft.data = resolver.expand(draft.data, schema)
                draft.files += resolver.files
                draft.notes += resolver.notes
    gone = [word for step in steps if isinstance(step, Without) for word in step.selectors]
    if gone and "load" not in draft.data:
        raise CaseError(f"without {', '.join(gone)} no load is left; keep at least one")
    if any(isinstance(step, Without | With) for step in steps):
        draft.data = with_islands_left(draft.data)
    return draft


def _add(draft: Draft, given: Path | Mapping[str, Any], schema: Any) -> None:
    if isinstance(given, Path):
        tables = tables_in(given, schema, draft.files, draft.notes)
        with naming(given):
            draft.data = added(draft.data, tables)
        draft.words.append(f"with {given}")
        return
    tables = read_tables(given, Path(), schema, draft.files, draft.notes)
    draft.data = added(draft.data, tables)
    plain = [(kind, to_plain(table)) for kind, new in tables.items() for table in new]
    names = [table.get("name", kind) for kind, table in plain if isinstance(table, dict)]
    draft.words.append(f"with {some_of(names)}")
