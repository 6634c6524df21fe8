"""Groups of flags as typer needs them, and `--help` under headings.

Typer has headings only in its help by rich, which is slow to import.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup

from poolmarket import flags
from poolmarket.cli.flag_names import flags_by_key, in_flags
from poolmarket.market.base.errors import CaseError


def with_groups_spelt_out(command: Callable[..., None]) -> Callable[..., None]:
    """The command with each dataclass among its parameters replaced by that one's fields."""
    groups: dict[str, Any] = {}
    spelt_out: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            spelt_out += inspect.signature(groups[name]).parameters.values()
        else:
            spelt_out.append(parameter)

    @functools.wraps(command)
    def call(**values: Any) -> None:
        made = {
            name: group(**{field.name: values.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        command(**made, **values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in spelt_out]
    call.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return call


class GroupedOptions(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # The nearest flag is --day, which would mislead.
        if self.name == "run" and any(arg.partition("=")[0] == "--days" for arg in args):
            ctx.fail(
                "run clears a case in one piece, and has no --days. To clear day by day, use "
                "poolmarket simulate with --days; for the first 24 periods alone, add "
                "--set market.periods=24"
            )
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except CaseError as error:
            error.args = (self._in_flags(str(error), ctx.params),)
            raise

    def _in_flags(self, message: str, values: dict[str, Any]) -> str:
        options: list[Any] = [p for p in self.params if p.param_type_name == "option"]
        by_key = flags_by_key((option.name, option.opts[0]) for option in options)
        typed = [o.opts[0] for o in options if values.get(o.name) not in (o.default, None, (), [])]
        table = values.get("file") or values.get("schedule")
        table = table and str(Path(table))
        places = [place for place in (values.get("case"), values.get("method"), table) if place]
        return in_flags(message, by_key, typed, places, table)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {h: [] for h in ("Arguments", "Options", *flags.HEADINGS)}
        for parameter in self.get_params(ctx):
            heading = getattr(parameter, "rich_help_panel", None) or "Options"
            if parameter.param_type_name == "argument":
                heading = "Arguments"
            if record := parameter.get_help_record(ctx):  # a hidden flag has none
                sections[heading].append(record)
        _write(formatter, sections)


class GroupedCommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {heading: [] for heading in flags.COMMAND_HEADINGS}
        width = max(map(len, self.commands))
        commands: dict[str, Any] = dict(self.commands)
        for name, command in commands.items():
            summary = command.get_short_help_str(formatter.width - width - 6)
            sections[command.rich_help_panel].append((name.ljust(width), summary))
        _write(formatter, sections)


def _write(formatter: Any, sections: dict[str, list[Any]]) -> None:
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows)
