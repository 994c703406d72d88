"""The main screen's sentences: the loop, the latest advice, and what a played crew is doing."""

from typing import Any

import numpy as np
from textual.content import Content

from gravlogger.dashboard.session import Session
from gravlogger.dashboard.words import (
    FAINT,
    KEY,
    WARNING,
    WIDE_COLUMNS,
    Part,
    clock,
    figure,
    line,
    lines,
)
from gravlogger.survey.table import Table, plain_values
from gravlogger.text import counted

_STATES = {"playing": "▶", "stepping": "▶ step", "paused": "PAUSED", "stopped": "FAILED"}
_STORY = {
    "start": "A crew measures gravity from station to station, to find what lies underground. "
    "It starts at a base, to which all else is compared.",
    "stations": "As each station closes, its gravity, anomalies and error appear. "
    "They stay provisional until the crew is back at the base.",
    "closed": "Back at {base} the meter reads {misclosure} mGal off, a drift of {rate} mGal/h. "
    "That is taken out, and the loop's {stations} are closed.",
    "anomaly": "The Bouguer anomaly is gravity less the effects of latitude, height and hills. "
    "A bump is dense rock below, and a dip is light rock or a void.",
    "ended": "Look around: 3 shows the drift, 4 the map, 5 the errors, "
    "and 8 the depth of what lies below. To be the crew: gravlogger demo --practice",
    "stopped": "The playback broke off. Quit to see why.",
}


def loop(session: Session) -> Content:
    """The open loop and when to be back, and the misclosure of the last."""
    if not session.snapshot:
        return line(("Reading the survey…", FAINT))
    loops = session.snapshot["loops"]
    parts: list[Part] = []
    if (now := session.status.get("loop")) and session.playback.get("state") != "ended":
        now_s, back_by = session.status["time_s"], clock(now["back_by_s"])[:5]
        parts += [
            (f"Loop {loops.row_count + 1}: ", "bold"),
            f"{max(now_s - now['since_s'], 0) / 60:.0f} min since {now['base']}, ",
            (f"OVERDUE since {back_by}", WARNING)
            if now_s > now["back_by_s"]
            else f"back by {back_by}",
            "   ",
        ]
    if last := _last(loops):
        misclosure, rate = (
            figure(last[n], "+z.3f") for n in ("misclosure_mgal", "drift_mgal_per_h")
        )
        brief = bool(parts) and session.app.size.width < WIDE_COLUMNS
        parts += [
            ("last: " if brief else f"Loop {loops.row_count} closed: ", FAINT if brief else "bold"),
            f"misclosure {misclosure} mGal",
            "" if brief else f", drift {rate} mGal/h",
        ]
    return line(*parts) if parts else line(("No loop yet: one runs from base to base.", FAINT))


def all_advice(session: Session) -> list[dict[str, Any]]:
    """That of the moment, and then the survey's with the latest first."""
    live = list(session.status.get("advice", ()))
    stored = _latest_first(session.snapshot["advice"]).rows() if session.snapshot else []
    told = {item["message"] for item in live}
    return live + [item for item in stored if item["message"] not in told]


def advice(session: Session) -> Content:
    """The latest item, and how many there are."""
    live = session.status.get("advice", ())
    stored = session.snapshot["advice"] if session.snapshot else Table({})
    if not (count := len(live) + stored.row_count):
        return line(("No advice: nothing looks wrong.", FAINT))
    first = live[0] if live else _latest_first(stored).take([0]).rows()[0]
    more = line(("a", KEY), f" {count} ! ") if count > 1 else line(("! ", WARNING))
    return line(more, (first["message"], WARNING))


def pace(session: Session) -> Content:
    """The playback's state and speed."""
    playback = session.playback
    if playback["state"] == "ended":
        return line(("■ ended", KEY))
    speed = f"{playback['speed']:.0f}×" if playback["speed"] else "flat out"
    return line((f"{_STATES[playback['state']]} {speed}", KEY))


def story(session: Session) -> Content:
    """Tells a newcomer what is going on in a demo or a replay."""
    done = "" if session.playback["state"] == "ended" else f" {session.playback['progress']:.0%}"
    return lines(line(pace(session), (done, KEY), "  ", _happening(session)))


def _happening(session: Session) -> str:
    state, snapshot = session.playback["state"], session.snapshot
    if state in _STORY:
        return _STORY[state]
    if not snapshot or not (last := _last(snapshot["occupations"])):
        return _STORY["start"]
    closed = _last(snapshot["loops"])
    recent = snapshot["occupations"].take(slice(-2, None))["time_utc"]
    if closed and closed["end_utc"] in plain_values(recent):
        return _STORY["closed"].format(
            base=closed["to_station"],
            misclosure=figure(closed["misclosure_mgal"], "+z.3f"),
            rate=figure(closed["drift_mgal_per_h"], "+z.3f"),
            stations=counted(closed["occupations"], "station"),
        )
    return _STORY["anomaly" if closed else "stations" if last["occupation"] > 2 else "start"]


def _last(table: Table) -> dict[str, Any] | None:
    return table.take([-1]).rows()[0] if table.row_count else None


def _latest_first(advice: Table) -> Table:
    return advice.take(np.argsort(advice["time_utc"].astype(np.int64), kind="stable")[::-1])
