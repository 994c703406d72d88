"""What must not be missed: the alarm, the advice of the moment, and when to ring the bell."""

from gravlogger.dashboard.session import Session, Status

_RATE_WINDOW_S = 10.0


def alarm(session: Session) -> str:
    """The worst thing that is wrong with logging, or nothing."""
    status = session.status
    if status.get("unanswered"):
        return "THE DAEMON DOES NOT ANSWER: readings may not be recorded"
    if not session.logging and session.expects_daemon:
        return "LOGGING HAS STOPPED: nothing is being recorded. Press c to start it again"
    if status.get("recording_fault"):
        return f"NOT RECORDING: {status['recording_fault']}"
    for link in () if session.playback.get("state") == "ended" else status.get("links", ()):
        if link["state"] != "connected" and link["cause"] != "opening":
            return f"NO DATA FROM {link['source']}: {link['cause'] or link['state']}"
    if fault := status.get("results_fault") or session.fault:
        return f"RESULTS ARE OUT OF DATE: {fault}"
    return ""


def at_target(meter: Status) -> bool:
    """Whether the open occupation has settled, with an error as small as is wanted."""
    sd_mgal = meter.get("sd_mgal")
    return bool(meter.get("settled") and sd_mgal is not None and sd_mgal <= meter["target_sd_mgal"])


class Bell:
    """Rings once for each new alarm, piece of advice, reached target and automatic close."""

    def __init__(self) -> None:
        self._causes: set[object] = set()
        self._reached: set[object] = set()
        self._auto_closed: int | None = None

    def is_due(self, session: Session) -> bool:
        status = session.status
        causes: set[object] = {(item["kind"], item["station"]) for item in status.get("advice", ())}
        causes.add(alarm(session).partition(":")[0])
        reached = {str(meter["opened_by"]) for meter in session.meters if at_target(meter)}
        auto_closed = status.get("auto_closed", 0)
        due = bool(causes - self._causes - {""} or reached - self._reached)
        due |= self._auto_closed is not None and auto_closed > self._auto_closed
        self._causes, self._auto_closed = causes, auto_closed
        self._reached |= reached
        return due and not session.only_watching


class Rates:
    """How many readings a second each meter sends."""

    def __init__(self) -> None:
        self.hz: dict[str, float] = {}
        self._marks: dict[str, tuple[float, int]] = {}

    def follow(self, status: Status) -> None:
        for meter in status.get("meters", ()):
            if meter.get("age_s") is None:
                continue
            name, now = meter["name"], (status["time_s"] - meter["age_s"], meter["received"])
            then_s, count = self._marks.setdefault(name, now)
            if now[0] - then_s >= _RATE_WINDOW_S or now[0] < then_s:
                self.hz[name] = max((now[1] - count) / (now[0] - then_s), 0.0)
                self._marks[name] = now
