"""The top line of every screen: the survey, its links, whether it records, and the time."""

from textual.content import Content

from gravlogger.dashboard.session import Session, Status
from gravlogger.dashboard.widgets.label import Label
from gravlogger.dashboard.words import BAD, GOOD, WARNING, clock, line

_FIX_NAMES = {1: "plain", 2: "DGPS", 4: "RTK", 5: "float"}
_GAP = Content("  ")


class StatusBar(Label):
    def follow(self, session: Session) -> None:
        status = session.status
        name = line((session.playback.get("name") or session.survey.stem, "bold"))
        links = [_meter(session, meter) for meter in session.meters]
        if status.get("gnss"):
            links.append(_receiver(status["gnss"], session.stale_s))
        if not session.logging:
            state = line(("○ not logging" if status else "", WARNING))
        else:
            words = ("● recording", GOOD) if status["recording"] else ("× NOT RECORDING", BAD)
            state = line(words, f"  {clock(status['time_s'])} UTC")
        room = self.size.width - state.cell_length - 1
        middle = _GAP.join(links)
        name = name.truncate(max(room - middle.cell_length - 2, 8), ellipsis=True)
        left = _GAP.join([name, middle]).truncate(max(room, 1), ellipsis=True, pad=True)
        self.show(line(left, " ", state))


def _meter(session: Session, meter: Status) -> Content:
    name = meter["name"]
    link = next((each for each in session.status["links"] if each["source"] == name), None)
    if not link:
        return line(f"{name} by eye")
    if link["state"] != "connected":
        return line(f"{name} ", (f"× {link['state']}", BAD))
    if link["silent_s"] is None:
        return line(f"{name} ", ("○ waiting", WARNING))
    rate_hz = session.rates_hz.get(name, 0.0)
    if link["silent_s"] > session.stale_s:
        return line(f"{name} ", (f"○ {link['silent_s']:.0f} s ago", WARNING))
    return line(f"{name} ", ("●", GOOD), f" {rate_hz:.2g} Hz" if rate_hz else "")


def _receiver(fix: Status, stale_s: float) -> Content:
    if not fix["quality"] or fix["age_s"] > stale_s:
        return line("GNSS ", ("no fix", WARNING))
    error = "" if fix["height_sd_m"] is None else f" ±{fix['height_sd_m']:.2f} m"
    return line(f"GNSS {_FIX_NAMES.get(fix['quality'], 'fix')}{error}")
