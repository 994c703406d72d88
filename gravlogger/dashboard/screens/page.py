"""The frame of every screen, and the keys that work on all of them."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.screen import Screen

from gravlogger.daemon.channel import request
from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard.alerts import alarm
from gravlogger.dashboard.dialogs import connecting
from gravlogger.dashboard.screens.help import Help
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.label import Label
from gravlogger.dashboard.widgets.status_bar import StatusBar
from gravlogger.dashboard.words import FAINT, GOOD, KEY, WIDE_COLUMNS, keys, line

PAGES = {
    "1": "Field",
    "2": "Occupations",
    "3": "Loops",
    "4": "Map",
    "5": "Budget",
    "6": "Network",
    "7": "Density",
    "8": "Depth",
    "9": "Raw",
    "0": "Settings",
    "a": "Advice",
    "l": "Edits",
}
Hint = tuple[str, str]
_FASTEST = 3000.0
_WIDTHS = [(0, "-narrow"), (WIDE_COLUMNS, "-wide")]
_HEIGHTS = [(0, "-low"), (34, "-tall")]


def key(names: str, action: str, description: str, shown: str | None = None) -> Binding:
    """With priority, so that what is typed ahead reaches the dialog that the key opens."""
    return Binding(names, action, description, priority=True, key_display=shown)


class Page(Screen[None]):
    """A subclass's docstring is its help."""

    HORIZONTAL_BREAKPOINTS = _WIDTHS
    VERTICAL_BREAKPOINTS = _HEIGHTS
    HINTS: ClassVar[Sequence[Hint]] = ()
    BINDINGS: ClassVar[list[BindingType]] = [
        *(key(each, f"app.go('{each}')", f"Screen: {name}") for each, name in PAGES.items()),
        key("escape", "app.go('1')", ""),
        key("u", "undo", "Undo the last action"),
        key("c", "connect", "Start logging, or set up a meter"),
        key("i", "import", "Import a file"),
        key("space", "play('toggle')", "Pause or play", "Space"),
        key("full_stop", "play('stepping')", "Step to the end of the next station", "."),
        key("plus", "pace(2)", "Play faster", "+"),
        key("minus", "pace(0.5)", "Play slower", "-"),
        key("s", "app.sunlight", "Sunlight theme on or off"),
        key("A", "app.ascii", "Plain ASCII on or off"),
        key("question_mark,f1", "help", "Help", "?"),
        key("q", "app.quit", "Quit"),
    ]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(name)
        self.session = session
        self._status_bar, self._alarm = StatusBar(), Label(id="alarm")
        self._tabs, self._keys = Label(id="tabs"), Label(id="keys")
        self._shown: Snapshot | None = None
        self._alarm.display = False

    def content(self) -> ComposeResult:
        raise NotImplementedError

    def show(self, snapshot: Snapshot) -> None:
        """The results have changed."""

    def show_live(self) -> None:
        """The daemon's status has come."""

    def hints(self) -> Sequence[Hint]:
        return self.HINTS

    def compose(self) -> ComposeResult:
        yield from (self._status_bar, self._tabs, self._alarm)
        yield from self.content()
        yield self._keys

    def on_screen_resume(self) -> None:
        self._shown = None
        self.call_after_refresh(self.follow)

    def fill_at_once(self) -> None:
        """A key typed ahead needs its row now. All is shown again once the sizes are known."""
        self.follow()
        self.on_screen_resume()

    def on_resize(self) -> None:
        self.call_after_refresh(self.follow)

    def follow(self) -> None:
        session = self.session
        if not self.is_mounted:
            return
        if session.snapshot and session.snapshot is not self._shown:
            self._shown = session.snapshot
            self.show(session.snapshot)
        self.show_live()
        self._status_bar.follow(session)
        self._alarm.show(words := alarm(session))
        self._alarm.display = bool(words)
        self._tabs.show(line((f"✓ {session.message}", GOOD)) if session.message else self._titles())
        self._keys.show(self._fitting_keys())

    def offered(self) -> Iterator[Binding]:
        """Each thing that a key does here and now, this screen's own first."""
        for kind in type(self).__mro__[: type(self).__mro__.index(Page) + 1]:
            for each in vars(kind).get("BINDINGS", ()):
                if each.description and self.check_action(each.action.partition("(")[0], ()):
                    yield each

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("play", "pace"):
            return self.session.playing
        if action == "connect":
            return not self.session.playback
        return action != "undo" or not self.session.only_watching

    def action_undo(self) -> None:
        self.session.do(lambda: self.session.act("undo"))

    def action_connect(self) -> None:
        connecting.connect(self.session)

    async def action_import(self) -> None:
        await self.app.push_screen(connecting.import_form(self.session))

    def action_play(self, state: str) -> None:
        if state == "toggle":
            state = "playing" if self.session.playback["state"] == "paused" else "paused"
        self._control(state=state)

    def action_pace(self, factor: float) -> None:
        speed = (self.session.playback["speed"] or _FASTEST) * factor
        self._control(speed=min(max(speed, 1.0), _FASTEST))

    async def action_help(self) -> None:
        await self.app.push_screen(Help(type(self).__doc__ or "", list(self.offered())))

    def _control(self, **wanted: object) -> None:
        session = self.session
        session.playback.update(wanted)  # The next key may come before the next status.
        session.start(
            session.run(lambda: request(session.survey, {"command": "playback", **wanted}))
        )

    def _titles(self) -> Content:
        wide = self.size.width >= WIDE_COLUMNS
        titles = (
            line((f"{each}{' ' * wide}{name}", "bold reverse"))
            if self.name == each
            else line((each, KEY), (f"{' ' * wide}{name}", FAINT))
            for each, name in PAGES.items()
            if wide or each.isdigit()
        )
        return Content("  " if wide else " ").join(titles)

    def _fitting_keys(self) -> Content:
        own, last = list(self.hints()), [("?", "help"), ("q", "quit")]
        while own and keys(*own, *last).cell_length > self.size.width - 1:
            own.pop()
        return keys(*own, *last)
