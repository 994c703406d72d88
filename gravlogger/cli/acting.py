"""Sends an action to a survey, and says what was done."""

from pathlib import Path
from typing import Any, NamedTuple

import typer

from gravlogger.cli.output import tell
from gravlogger.errors import InputError


class Choice(NamedTuple):
    """What an edit is about. One of the first four is given."""

    occupation: int | None = None
    reading: str | None = None
    run: str | None = None
    file: str | None = None
    meter: str | None = None


def act_and_tell(survey: Path, kind: str, **fields: Any) -> None:
    from gravlogger.daemon.client import act

    tell(f"recorded: {act(survey, {'kind': kind, **fields})}")


def amend(survey: Path, choice: Choice, **changes: Any) -> None:
    """Send changes to what the options choose, by the journal entries behind it."""
    from gravlogger.daemon.tables import up_to_date
    from gravlogger.files.times import parse_time
    from gravlogger.store import selection
    from gravlogger.survey.settings import Settings

    if sum(each is not None for each in choice[:4]) != 1:
        raise typer.BadParameter("say with exactly one option what is meant")
    with up_to_date(survey) as reader:
        if choice.occupation is not None:
            chosen = selection.occupation(reader, choice.occupation, for_dial="dial_cu" in changes)
        elif choice.reading is not None:
            time_s = parse_time(choice.reading, Settings(timezone="UTC"))
            chosen = selection.reading(reader, time_s, choice.meter)
        elif choice.run is not None:
            chosen = selection.run(reader, choice.run, choice.meter)
        else:
            chosen = selection.file(reader, Path(choice.file or "").name, choice.meter)
    act_and_tell(survey, "amend", **chosen, **changes)


def require_station(survey: Path, station: str) -> None:
    if hint := _unknown(survey, station):
        raise InputError(f"there is no station '{station}': {hint}")


def act_on_station(survey: Path, kind: str, station: str, **fields: Any) -> None:
    """A station may be described before it is read, so a new name is only pointed out."""
    hint = _unknown(survey, station)
    act_and_tell(survey, kind, station=station, **fields)
    if hint:
        tell(f"note: '{station}' is a new station; if it is misspelt, undo this and {hint}")


def _unknown(survey: Path, station: str) -> str:
    """A hint, if the name is neither read, listed nor open."""
    from difflib import get_close_matches

    from gravlogger.daemon.channel import status_of
    from gravlogger.daemon.tables import current_tables

    tables = current_tables(survey, ["stations", "plan"])
    known = {name for each in tables for name in each["station"]}
    if station in known or station == status_of(survey).get("station"):
        return ""
    nearest = get_close_matches(station, known, n=1)
    return f"try '{nearest[0]}'" if nearest else "see the stations table"
