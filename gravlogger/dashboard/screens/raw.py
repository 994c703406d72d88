"""The links, and what comes down them."""

import asyncio
from contextlib import suppress

from textual.app import ComposeResult

from gravlogger.dashboard.screens.page import Page
from gravlogger.dashboard.session import Session, Status
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import BAD, FAINT, GOOD, WARNING, Part, line, lines
from gravlogger.errors import InputError
from gravlogger.store.latest import latest_lines
from gravlogger.store.reader import Reader
from gravlogger.survey.table import Table

_ENTRIES = 300
_COLUMNS = (
    Column("received", "time_utc", "clock"),
    Column("source", "source"),
    Column("line", "text", widest=400),
)


class RawPage(Page):
    """The state of each link, and the latest lines as they were recorded. Rubbish usually means
    a wrong baud rate, and good lines that are skipped mean a wrong kind of meter.

    Move up to hold the lines still, and press End to follow them again.
    """

    HINTS = (("↑", "hold"), ("End", "follow"))

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._links = Label(id="links", classes="pane")
        self._lines = Grid(_COLUMNS, "No port has sent anything lately.")
        self._position: object = ()
        self._loading = False

    def content(self) -> ComposeResult:
        entitle(self._links, "Links")
        yield from (self._links, self._lines)

    def show_live(self) -> None:
        status = self.session.status
        meters = {meter["name"]: meter for meter in self.session.meters}
        told = [_link(link, meters.get(link["source"], {})) for link in status.get("links", ())]
        self._links.show(lines(*told) if told else ("No port is open.", FAINT))
        held = self._lines.cursor < self._lines.table.row_count - 1
        entitle(self._lines, "Raw lines", (" (held: End follows)" * held, WARNING))
        if not (held or self._loading) and status.get("position") != self._position:
            self._position, self._loading = status.get("position"), True
            self.run_worker(self._load())

    async def _load(self) -> None:
        def read() -> Table:
            with Reader(self.session.survey) as reader:
                return latest_lines(reader, _ENTRIES)

        with suppress(InputError):  # The alarm says why the survey cannot be read.
            self._lines.show(await asyncio.to_thread(read), follow=True)
        self._loading = False


def _link(link: Status, meter: Status) -> Part:
    state = ("● connected", GOOD) if link["state"] == "connected" else (f"× {link['state']}", BAD)
    silent = "" if link["silent_s"] is None else f", {link['silent_s']:.0f} s ago"
    told = line(
        (f"{link['source']:8} ", "bold"),
        state,
        f"  {link['kind']}  {link['received_bytes']:,} bytes{silent}  ",
        (link["port"], FAINT),
    )
    if trouble := link["cause"] or (
        meter.get("skipped") and f"{meter['skipped']:,} skipped, last: {meter['skip_reason']}"
    ):
        return lines(told, (f"{'':9}{trouble}", WARNING))
    return told
