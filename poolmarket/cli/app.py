"""The list of commands."""

from importlib import import_module
from typing import Annotated

import typer

import poolmarket
from poolmarket.cli import file_commands, series_command
from poolmarket.cli.grouping import GroupedCommands, GroupedOptions, with_groups_spelt_out
from poolmarket.studies import STUDIES

app = typer.Typer(
    help=(
        "Clear a day-ahead electricity pool, set its prices and settle it.\n\n"
        "\b\nTry:  poolmarket compare ten-unit-pool --without wind --without storage"
    ),
    cls=GroupedCommands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"poolmarket {poolmarket.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


_studies = [import_module(f"poolmarket.studies.{name}.command") for name in STUDIES]
for module in (*_studies, file_commands, series_command):
    for heading, command in module.COMMANDS:
        app.command(cls=GroupedOptions, rich_help_panel=heading)(with_groups_spelt_out(command))
