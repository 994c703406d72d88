"""The application that commands add themselves to."""

from enum import StrEnum
from typing import Annotated, Any

import typer
from typer.core import TyperGroup


class Panel(StrEnum):
    """The groups of the help page, in order."""

    TRY = "Try it"
    FIELD = "In the field"
    FILES = "Files and results"
    ANALYSIS = "Analysis"
    HANDOVER = "Hand over and look after"


NEGATIVE_NUMBERS = {"ignore_unknown_options": True}
"""Context settings that let an argument start with a minus sign."""


class _ByPanel(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        panels = list(Panel)
        return sorted(
            self.commands,
            key=lambda name: panels.index(Panel(vars(self.commands[name])["rich_help_panel"])),
        )


app = typer.Typer(
    cls=_ByPanel,
    name="gravlogger",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from gravlogger.version import VERSION

        typer.echo(f"gravlogger {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Log land gravimeters, and know each anomaly and its error before leaving the station."""
