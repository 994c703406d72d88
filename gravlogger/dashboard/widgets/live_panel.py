"""The meter as it stands now: the open station's reading and trace, or what comes next."""

import numpy as np
from textual.content import Content

from gravlogger.dashboard.alerts import at_target
from gravlogger.dashboard.session import Session, Status
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import (
    BAD,
    FAINT,
    GOOD,
    KEY,
    WARNING,
    Part,
    elapsed,
    figure,
    line,
    lines,
    typed,
)
from gravlogger.survey.chart import BRAILLE_BITS
from gravlogger.survey.next_station import Proposal
from gravlogger.text import counted

_LEVEL_ARCSEC = 15
_BUBBLE_STEPS_ARCSEC = (5, _LEVEL_ARCSEC, 40)
_LEAST_TRACE_MGAL = 0.02
_TRACE_POINTS = 100


class LivePanel(Label):
    def follow(self, session: Session, proposal: Proposal | None) -> None:
        meter = session.meter
        whose = f"{meter['name']}: " if len(session.meters) > 1 else ""
        if not session.logging:
            entitle(self, "Not logging")
            self.show(_not_logging(session))
        elif meter.get("station"):
            name = f"{whose}Station {meter['station']}  {elapsed(meter['open_s'])}  "
            entitle(self, name, _stage(meter))
            self.show(lines(*self._occupation(meter)))
        else:
            entitle(self, f"{whose}Between stations")
            self.show(lines(*_between(session, meter, proposal)))

    def _occupation(self, meter: Status) -> list[Part]:
        sd_mgal = meter["sd_mgal"]
        error = "" if sd_mgal is None else f" ± {sd_mgal:.{4 if sd_mgal < 0.001 else 3}f}"
        value = line((f"{figure(meter['mean_mgal'])}{error} mGal", "bold"))
        if meter["gravity_mgal"] is not None:
            value = line(value, (f"   gravity ≈ {meter['gravity_mgal']:.2f}", FAINT))
        below = [each for each in (levels(meter), _entered(meter)) if each]
        if meter["by_eye"] or "received" not in meter:
            values = "  ".join(map(typed, meter["by_eye"][-4:]))
            return [value, values or line(("r", KEY), " enters a reading"), *below]
        rows = max(self.size.height - 1 - len(below), 1)
        return [value, *trace(meter["trace"], max(self.size.width, 20), rows), *below]


def levels(meter: Status) -> Content:
    if meter.get("long_level_arcsec") is None or meter.get("cross_level_arcsec") is None:
        return line()
    long, cross = bubble(meter["long_level_arcsec"]), bubble(meter["cross_level_arcsec"])
    return line(("level  long ", FAINT), long, ("  cross ", FAINT), cross)


def bubble(arcsec: float) -> Content:
    """A spirit level, with the tilt in figures."""
    steps = sum(abs(arcsec) > limit for limit in _BUBBLE_STEPS_ARCSEC)
    place = 3 + (steps if arcsec > 0 else -steps)
    vial, off = "───┼───", abs(arcsec) > _LEVEL_ARCSEC
    style = WARNING if off else GOOD
    return line(
        (vial[:place], FAINT),
        ("●", style),
        (vial[place + 1 :], FAINT),
        (f"{arcsec:+z5.0f}″{'!' if off else ' '}", style if off else ""),
    )


def trace(readings: Status, width: int, rows: int) -> list[Content]:
    """The latest readings as dots, two to a character. A cross marks those left out."""
    width -= 9
    values, used = (np.array(readings[name][-2 * width :]) for name in ("corrected_mgal", "used"))
    if not len(values):
        return [line()] * rows
    scaled = values[used] if used.any() else values
    span_mgal = max(1.2 * np.ptp(scaled), _LEAST_TRACE_MGAL)
    top_mgal = (scaled.max() + scaled.min() + span_mgal) / 2
    y = np.clip((top_mgal - values) / span_mgal * 4 * rows, 0, 4 * rows - 1).astype(int)
    x = np.arange(len(values)) * 2 * width // max(len(values), min(2 * width, _TRACE_POINTS))
    cells = np.zeros((rows, width), dtype=int)
    np.bitwise_or.at(cells, (y[used] // 4, x[used] // 2), BRAILLE_BITS[y[used] % 4, x[used] % 2])
    cells[y[~used] // 4, x[~used] // 2] = -1
    drawn = ["".join("×" if c < 0 else chr(0x2800 + c) if c else " " for c in row) for row in cells]
    scale = [f" ±{span_mgal / 2:.3g}"[:8] if span_mgal > 2 else f" ±{span_mgal / 2:.3f}"]
    return [
        line((text, "$text-primary"), (label, FAINT)).highlight_regex("×+", style=FAINT)
        for text, label in zip(drawn, scale + [""] * (rows - 1), strict=True)
    ]


def _stage(meter: Status) -> tuple[str, str]:
    if meter["by_eye"] or "received" not in meter:
        return counted(len(meter["by_eye"]), "reading"), GOOD if meter["by_eye"] else WARNING
    if _has_dial(meter) and meter["dial_cu"] is None and meter["reads_a_dial"]:
        return "d enters the dial", WARNING
    if at_target(meter):
        return "SETTLED, target reached", GOOD
    if meter["settled"]:
        return f"SETTLED, aiming for ±{meter['target_sd_mgal']:.3f}", GOOD
    if meter["readings"]:
        return "settling…", WARNING
    return "no readings yet", WARNING


def _has_dial(meter: Status) -> bool:
    return bool(meter.get("uses_operator_dial"))


def _entered(meter: Status) -> Content:
    parts: list[Part] = []
    if _has_dial(meter) and meter["dial_cu"] is not None:
        carried = meter["station"] and not meter["dial_entered"]
        parts += [
            ("dial ", FAINT),
            typed(meter["dial_cu"]),
            ("?" if carried else "", WARNING),
            "  ",
        ]
    if meter["instrument_height_m"] is not None:
        parts += [("height ", FAINT), f"{meter['instrument_height_m']:g} m  "]
    if meter["reading_line"] is not None:
        parts += [("reading line ", FAINT), f"{meter['reading_line']:g}  "]
    if meter.get("meter_value") is not None:
        label = "feedback " if _has_dial(meter) else "meter "
        parts += [(label, FAINT), f"{meter['meter_value']:.3f}  "]
    if meter.get("battery_v") is not None:
        parts.append((f"{meter['battery_v']:.1f} V", FAINT))
    return line(*parts)


def _between(session: Session, meter: Status, proposal: Proposal | None) -> list[Part]:
    if not meter:
        return [line("No meter yet. ", ("c", KEY), " connects one.")]
    first: Part
    if meter.get("names_stations"):
        first = f"The meter names its stations. Last row: {meter.get('row_station') or 'none yet'}"
    elif session.playback.get("state") == "ended":
        first = "The work is done."
    elif proposal:
        first = line("Next: ", (proposal.station, "bold"), (f"  ({proposal.reason})", FAINT))
    else:
        first = "" if session.only_watching else line(("n", KEY), " opens a station")
    trouble = meter["skip_reason"] if meter.get("skipped_in_a_row", 0) > 2 else ""
    return [first, (trouble, BAD), levels(meter), _entered(meter)]


def _not_logging(session: Session) -> Content:
    if not session.status:
        return line()
    return lines("The survey is open to look at and to edit.", line(("c", KEY), " starts logging."))
