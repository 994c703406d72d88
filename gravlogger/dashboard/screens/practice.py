"""The main screen with a simulated meter to handle."""

from typing import Any, ClassVar

from textual.binding import BindingType
from textual.content import Content

from gravlogger.dashboard import commentary
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.screens.field import FieldPage
from gravlogger.dashboard.screens.page import key
from gravlogger.dashboard.session import Session, Trainer
from gravlogger.dashboard.widgets.live_panel import bubble
from gravlogger.dashboard.words import FAINT, GOOD, WARNING, elapsed, keys, line, lines
from gravlogger.errors import InputError

_STOP_DIVISIONS = {"askania": 100.0}
_BEAM_STOP_DIVISIONS = 7.0
_HALF_SCALE = 7
_PACE_KEYS = (("+-", "speed"), ("Space", "pause"))


class PracticePage(FieldPage):
    """You are the crew, with a simulated meter. At each station: bring both bubbles to the middle
    with the arrow keys, unclamp the beam, and turn the dial until the beam is on the line or the
    feedback is within its range.

    Then open the station, enter the dial or your reading, wait, and close it. Clamp before you go
    on: a meter that is carried unclamped takes a tare. End each loop at the base.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        key("left", "screw(-1, 0)", "Long level's bubble to the left", "←"),
        key("right", "screw(1, 0)", "Long level's bubble to the right", "→"),
        key("down", "screw(0, -1)", "Cross level's bubble to the left", "↓"),
        key("up", "screw(0, 1)", "Cross level's bubble to the right", "↑"),
        key("k", "clamp", "Clamp or unclamp the beam"),
        key("t", "turn", "Turn the dial by an amount"),
        key("less_than_sign", "nudge(-1)", "Turn the dial down a little", "<"),
        key("greater_than_sign", "nudge(1)", "Turn the dial up a little", ">"),
        key("g", "walk", "Go to another station"),
        key("R", "reset_range", "Reset an Askania's range"),
    ]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        assert session.trainer
        self._trainer: Trainer = session.trainer
        self.guide.add_class("practice")

    def show_guide(self) -> None:
        if not self.session.playback:
            return
        view = self._trainer.view()
        where = f"at {view.station}"
        if view.arrives_in_s:
            where = f"{elapsed(view.arrives_in_s)} to go"
        self.guide.show(
            lines(
                (self._next_step(view), "bold"),
                line(
                    *(keys(("←→", "long ")), bubble(view.long_level_arcsec), " "),
                    *(keys(("↓↑", "cross ")), bubble(view.cross_level_arcsec), " "),
                    keys(("k", "")),
                    ("CLAMPED", WARNING) if view.clamped else ("unclamped", GOOD),
                    "  ",
                    keys(("g", f"go to {view.next_station or '…'}")),
                ),
                line(keys(("t < >", "dial ")), (f"{view.dial:.3f}  ", "bold"), _pointer(view)),
                line(commentary.pace(self.session), f" {where}  ", keys(*_PACE_KEYS)),
            )
        )

    def _next_step(self, view: Any) -> str:
        """The meter knows what it needs, and the logger how far the station has come."""
        meter = self.session.meter
        if meter.get("station") and view.arrives_in_s:
            return f"You left with {meter['station']} still open: Enter closes it."
        if meter.get("station") and not view.clamped:
            if view.kind == "lacoste":
                return "With the beam on the line, r enters the dial. Then Enter closes."
            if meter.get("uses_operator_dial") and meter["dial_cu"] is None:
                return "Tell the logger what the dial shows, with d."
            return "Keep it level, and wait for SETTLED. Then close the station."
        if meter.get("last_station") == view.station and not (
            meter["station"] or view.arrives_in_s
        ):
            return (
                "Go on with g." if view.clamped else "This station is done. Clamp with k, then g."
            )
        return str(view.hint)

    def action_screw(self, long: int, cross: int) -> None:
        """A bubble that is far out is moved by a bigger turn, as a hand would."""
        view = self._trainer.view()
        off_arcsec = abs(view.long_level_arcsec if long else view.cross_level_arcsec)
        turn_arcsec = min(max(0.6 * off_arcsec, 5.0), 200.0)
        self._trainer.tilt(long * turn_arcsec, cross * turn_arcsec)
        self.show_guide()

    def action_clamp(self) -> None:
        (self._trainer.unclamp if self._trainer.view().clamped else self._trainer.clamp)()
        self.show_guide()

    def action_nudge(self, way: int) -> None:
        view = self._trainer.view()
        share = abs(view.deflection_divisions) / _stop(view)
        fine = 0.1 if share > 0.25 else 0.01 if share > 0.03 else 0.002
        self._trainer.turn_dial(way * (1.0 if view.feedback_mgal is not None else fine))
        self.show_guide()

    async def action_turn(self) -> None:
        def turn(values: Values) -> str:
            self._trainer.turn_dial(values["turn"])
            return ""

        field = Field("turn", "By", number=True, required=True, hint="12.5 up, -12.5 down")
        await self.app.push_screen(Form(self.session, "Turn the dial", [field], turn))

    async def action_walk(self) -> None:
        def walk(values: Values) -> str:
            self._trainer.walk_to(values["station"])
            return ""

        view = self._trainer.view()
        field = Field("station", "Station", view.next_station or "", required=True)
        intro = "" if view.clamped else "The beam is not clamped!"
        await self.app.push_screen(Form(self.session, "Go to", [field], walk, intro))

    def action_reset_range(self) -> None:
        try:
            self._trainer.reset_range()
        except InputError as error:
            self.session.refuse(str(error))


def _stop(view: Any) -> float:
    return _STOP_DIVISIONS.get(view.kind, _BEAM_STOP_DIVISIONS)


def _pointer(view: Any) -> Content:
    if view.feedback_mgal is not None:
        return line(("feedback ", FAINT), f"{view.feedback_mgal:+.3f} mGal")
    share = max(min(view.deflection_divisions / _stop(view), 1), -1)
    place, scale = round(_HALF_SCALE * (1 + share)), "┼".center(2 * _HALF_SCALE + 1, "─")
    return line(
        ("galvanometer " if view.kind == "askania" else "beam ", FAINT),
        (scale[:place], FAINT),
        ("●", "bold"),
        (scale[place + 1 :], FAINT),
        f" {view.deflection_divisions:+.2f}",
        keys((" R", "reset range")) if view.kind == "askania" else "",
    )
