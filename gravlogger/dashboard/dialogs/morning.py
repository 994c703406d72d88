"""The morning routine, step by step."""

from collections.abc import Callable, Sequence
from functools import partial

from gravlogger.daemon import morning
from gravlogger.dashboard.dialogs import station_work
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.dialogs.menu import Choice, Menu, does, opens
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.words import BAD, GOOD, line, lines, typed
from gravlogger.survey import meter_checks
from gravlogger.survey.meter_checks import Verdict
from gravlogger.survey.settings import Settings

_LEVEL_STEPS = (
    "Level the meter, null it, and let it settle.",
    "Tilt it across until the cross level shows −{tilt:g}″.",
    "Tilt it the other way, until the cross level shows +{tilt:g}″.",
    "Level it across. Raise the mass end until the long level shows −{tilt:g}″.",
    "Lower the mass end until the long level shows +{tilt:g}″.",
)


def morning_menu(session: Session) -> Menu:
    choices = [
        Choice("o", "Name the operator", opens(session, _operator_form)),
        Choice("l", "Check the levels and the reading line", opens(session, _tilt_form)),
        Choice("d", "Test the drift at rest", opens(session, _drift_menu)),
        Choice("r", "Start a new run", does(session, "run")),
        Choice("t", "Mark a tare: the meter was knocked or lost its heat", does(session, "tare")),
    ]
    if session.meter.get("kind") == "askania":
        step = Choice("g", "Measure the galvanometer's sensitivity", opens(session, _step_menu))
        choices.insert(1, step)
    return Menu("Morning routine", choices, "Work down the list. Results are kept as notes.")


def _operator_form(session: Session) -> Form:
    return Form(
        session,
        "Operator",
        [Field("name", "Name or initials", required=True)],
        lambda values: session.act("operator", **values),
        then=opens(session, morning_menu),
    )


def _tilt_form(session: Session) -> Form:
    chosen: Values = {}

    def keep(values: Values) -> str:
        meter_checks.check_tilt(values["tilt"])
        chosen.update(values)
        return ""

    return Form(
        session,
        "Levels and reading line",
        [
            Field(
                "tilt",
                "Tilt, arcseconds",
                typed(meter_checks.USUAL_TILT_ARCSEC),
                number=True,
                required=True,
            )
        ],
        keep,
        "You will take five readings: level, and tilted both ways along each level. "
        "Use one division of the bubble, and give its size.",
        then=lambda: _ask_level_step(session, chosen["tilt"], []),
    )


def _ask_level_step(session: Session, tilt_arcsec: float, readings: list[float]) -> None:
    if len(readings) == len(_LEVEL_STEPS):
        level, *cross, minus, plus = readings
        verdicts = [
            meter_checks.check_cross_level(level, cross[0], cross[1], tilt_arcsec),
            meter_checks.check_reading_line(level, minus, plus, tilt_arcsec),
        ]
        _report(session, lambda: verdicts)
        return
    sends = "received" in session.meter

    def keep(values: Values) -> str:
        if (value := values["value"]) is None:
            value = morning.recent_value_mgal(
                session.survey, _settings(session), session.meter["name"]
            )
        readings.append(value)
        return ""

    hint = "Enter alone takes it from the meter" if sends else ""
    wait = f" Leave the dial, and wait {3 * morning.LISTENED_S:.0f} s." if sends else " Read it."
    form = Form(
        session,
        f"Levels and reading line: {len(readings) + 1} of {len(_LEVEL_STEPS)}",
        [Field("value", "Reading, mGal or dial", number=True, required=not sends, hint=hint)],
        keep,
        _LEVEL_STEPS[len(readings)].format(tilt=tilt_arcsec) + wait,
        then=lambda: _ask_level_step(session, tilt_arcsec, readings),
    )
    session.app.push_screen(form)


def _drift_menu(session: Session) -> Menu:
    def judge() -> list[Verdict]:
        meter = session.meter["name"] if len(session.meters) > 1 else None
        return [morning.drift_at_rest(session.survey, meter)]

    choices = [
        Choice("b", "Begin: open the base", partial(station_work.open_base, session)),
        Choice("j", "Judge the occupation that was closed last", partial(_report, session, judge)),
    ]
    intro = (
        "Open the base, and leave the meter standing for 20 minutes. If it is read by eye, read it "
        "every two minutes. Then close the station, and come back here."
    )
    return Menu("Drift at rest", choices, intro)


def _step_menu(session: Session) -> Menu:
    """The Askania's galvanometer, from the lines before and after a step of the micrometer."""
    name, steps = session.meter["name"], morning.GALVANOMETER_STEPS

    async def first() -> None:
        morning.scale_constant_mgal(_settings(session), name)
        before = await session.run(lambda: morning.recent_lines(session.survey, name))
        ready = Choice("y", "It is steady again", lambda: session.start(second(before)))
        await session.app.push_screen(Menu("Galvanometer: 2 of 2", [ready], steps[1]))

    async def second(before: list[bytes]) -> None:
        after = await session.run(lambda: morning.recent_lines(session.survey, name))
        verdict = morning.measure_galvanometer(_settings(session), name, before, after)
        adopt = partial(morning.adopt_galvanometer, session.survey, name, verdict)
        choice = Choice("y", f"Use it for all readings of {name}", partial(session.do, adopt))
        await session.app.push_screen(Menu("Galvanometer", [choice], verdict.message))

    ready = Choice("y", "It is steady", lambda: session.start(first()))
    return Menu("Galvanometer: 1 of 2", [ready], steps[0])


def _report(session: Session, judge: Callable[[], Sequence[Verdict]]) -> None:
    async def work() -> None:
        verdicts = await session.run(judge)
        await session.run(lambda: morning.record(session.survey, verdicts))
        told = (
            line(("PASSED", GOOD) if each.passed else ("FAILED", BAD), f"  {each.message}")
            for each in verdicts
        )
        back = Choice("m", "Back to the morning routine", opens(session, morning_menu))
        await session.app.push_screen(Menu("Result", [back], lines(*told)))

    session.start(work())


def _settings(session: Session) -> Settings:
    return session.snapshot.settings if session.snapshot else Settings()
