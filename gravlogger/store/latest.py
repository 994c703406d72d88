"""The newest bits of a survey, for those who watch it and cannot wait for whole tables."""

from sqlalchemy import column

from gravlogger.engine.journal_tables import raw
from gravlogger.engine.ledger import Ledger
from gravlogger.store.reader import Reader
from gravlogger.survey.table import Table


def station_row(survey: Reader, station: str) -> Table | None:
    found = survey.table("stations", column("station") == station)
    return found if found and found.row_count == 1 else None


def latest_lines(survey: Reader, entries: int) -> Table:
    """The raw lines in the journal's last entries, timed by the computer's clock."""
    end = survey.end()
    after = max(end - entries, 0)
    lines = raw(survey, Ledger(survey.origin), end, after)
    if not after:
        return lines
    sources = lines["source"].tolist()
    cut_short = {sources.index(source) for source in set(sources)}
    return lines.take([row for row in range(len(sources)) if row not in cut_short] or slice(0))
