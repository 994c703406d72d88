"""Data to standard output; progress and warnings to standard error."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from gravlogger.cli.options import Format
from gravlogger.errors import InputError
from gravlogger.text import printable

if TYPE_CHECKING:
    from gravlogger.survey.advice import Advice
    from gravlogger.survey.table import Table

_WARNINGS_OF_A_KIND = 5
_QUIET_START_S = 0.7


def tell(message: str) -> None:
    """One line on standard error, with nothing in it that a terminal would obey."""
    print(printable(message), file=sys.stderr, flush=True)


def log_to_standard_error() -> None:
    import logging

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            with suppress(OSError):  # The terminal may be gone, or its disk full.
                for line in self.format(record).splitlines():
                    tell(line)

    logger = logging.getLogger("gravlogger")
    logger.handlers, logger.propagate = [Handler()], False
    logger.setLevel(logging.INFO)


def require_terminal(remedy: str) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(f"the dashboard needs a terminal: {remedy}")


def warn(advice: Iterable[Advice]) -> None:
    """Print the first few items of each kind, and count the rest."""
    counts: Counter[str] = Counter()
    for item in advice:
        counts[item.kind] += 1
        if counts[item.kind] <= _WARNINGS_OF_A_KIND:
            tell(f"warning: {item.message}")
    for kind, count in counts.items():
        if count > _WARNINGS_OF_A_KIND:
            more = count - _WARNINGS_OF_A_KIND
            tell(f"warning: and {more} more of the kind '{kind}': see the advice table")


def print_table(table: Table, form: Format, brief: Sequence[str] = ()) -> None:
    """``brief`` names the columns that the aligned form shows, where all would be too wide."""
    from gravlogger.files import text_tables

    if form is Format.CSV:
        pieces = text_tables.as_csv(table, for_terminal=sys.stdout.isatty())
    elif form is Format.JSON:
        pieces = text_tables.as_json(table)
    else:
        pieces = text_tables.as_aligned(table, brief or list(table))
    sys.stdout.writelines(pieces)
    sys.stdout.flush()


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function of (what, done, total). The bar appears only on long work."""
    started = time.monotonic()
    show: Callable[[str, int, int], None] | None = None
    with ExitStack() as stack:

        def report(what: str, done: int, total: int) -> None:
            nonlocal show
            if not show and time.monotonic() - started > _QUIET_START_S and sys.stderr.isatty():
                show = stack.enter_context(_rich_bar())
            if show:
                show(what, done, total)

        yield report


@contextmanager
def _rich_bar() -> Iterator[Callable[[str, int, int], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("")
        yield lambda what, done, total: bar.update(
            task, description=printable(what), completed=done, total=total
        )
