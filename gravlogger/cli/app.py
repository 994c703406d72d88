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


_LEADING = (
    *("log", "dashboard", "station", "morning", "edit", "undo", "reduce", "import", "show"),
    *("density", "interpret", "export", "report", "merge"),
)
"""These come first in their groups."""
NEGATIVE_NUMBERS = {"ignore_unknown_options": True}
"""Context settings that let an argument start with a minus sign."""


class _ByPanel(TyperGroup):
    """Grouped help in plain text: Rich's would double the time that ``--help`` takes."""

    def panels(self) -> dict[Panel, list[str]]:
        names = sorted(self.commands, key=lambda name: [*_LEADING, name].index(name))
        return {
            panel: [name for name in names if vars(self.commands[name])["rich_help_panel"] == panel]
            for panel in Panel
        }

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for panel, names in self.panels().items():
            with formatter.section(panel):
                formatter.write_dl([(n.ljust(width), self.commands[n].help) for n in names])


app = typer.Typer(
    cls=_ByPanel,
    name="gravlogger",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="Each command's --help has an example. To start: gravlogger demo",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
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
