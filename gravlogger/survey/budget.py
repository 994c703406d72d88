"""The error budget as a table, and the term that most needs shrinking."""

from dataclasses import dataclass

import numpy as np

from gravlogger.survey.arrays import texts
from gravlogger.survey.table import Row, Table
from gravlogger.survey.terms import GRAVITY_TERMS, TERMS, marks_of

_STATUS = texts(["measured", "assumed", "missing"])
_RTK_HEIGHT_SD_M = 0.1
_ROUNDING = 1e-14
REMEDIES = {
    "reading": "read for longer, and shield the meter from wind",
    "setup": "level with care and occupy the station again",
    "drift": "keep the loops shorter",
    "tide": "import ocean loading coefficients",
    "scale": "calibrate the meter, or use a base of similar gravity",
    "base": "tie the base to a better-known station",
    "height": "level the station or use RTK",
    "position": "take the position with GNSS",
    "terrain": "use a finer elevation model near the station",
    "density": "find the density with `gravlogger density`, or set a local level",
}


def budget_table(stations: Table) -> Table:
    """A row for each station and term. The squares of its terms sum to a station's variance."""
    sd_mgal = np.column_stack([stations[f"{term}_sd_mgal"] for term in TERMS]).ravel()
    assumed = np.column_stack(list(marks_of(stations["assumed"], TERMS).values())).ravel()
    return Table(
        {
            "station": stations["station"].repeat(len(TERMS)),
            "term": np.tile(texts(TERMS), stations.row_count),
            "sd_mgal": sd_mgal,
            "status": _STATUS[np.where(np.isnan(sd_mgal), 2, assumed)],
        }
    )


@dataclass(frozen=True)
class LargestTerm:
    term: str
    sd_mgal: float
    total_mgal: float
    remedy: str

    def __str__(self) -> str:
        digits = 2 if self.total_mgal >= 0.1 else 3
        return (
            f"{self.term} {self.sd_mgal:.{digits}f} of {self.total_mgal:.{digits}f} mGal: "
            f"{self.remedy}"
        )


def largest_term(row: Row, *, relative: bool = False) -> LargestTerm | None:
    """For a row of the stations table: of its anomaly's error, or its gravity's if it has none."""
    kind = "relative_sd_mgal" if relative else "sd_mgal"
    total = _number(row, f"bouguer_{kind}") or _number(row, f"gravity_{kind}")
    terms = relative_terms(row) if relative else _terms(row)
    term = max(terms, key=terms.__getitem__)
    if not (total and terms[term]):
        return None
    return LargestTerm(term, min(terms[term], total), total, _remedy(term, row))


def relative_terms(row: Row) -> dict[str, float]:
    """What is left of the scale's and the base's errors goes under the scale, as far as it can."""
    terms = _terms(row)
    own = sum(terms[term] ** 2 for term in GRAVITY_TERMS if term not in ("scale", "base"))
    left = _number(row, "gravity_relative_sd_mgal") ** 2 - own
    left = left if left > _ROUNDING else 0.0
    scale = left if terms["base"] == 0 else min(left, terms["scale"] ** 2)
    return terms | {
        "scale": scale**0.5,
        "base": (left - scale) ** 0.5,
        "density": _number(row, "density_relative_sd_mgal"),
    }


def totals_mgal(row: Row) -> tuple[float | None, float | None]:
    """The relative and the whole error of the anomaly, or of gravity if there is no anomaly."""
    of = "gravity" if row["bouguer_anomaly_mgal"] is None else "bouguer"
    return row[f"{of}_relative_sd_mgal"], row[f"{of}_sd_mgal"]


def _terms(row: Row) -> dict[str, float]:
    return {term: _number(row, f"{term}_sd_mgal") for term in TERMS}


def _number(row: Row, column: str) -> float:
    return float(np.nan_to_num(row[column] or 0.0))


def _remedy(term: str, row: Row) -> str:
    if term == "drift" and row["state"] == "provisional":
        return "return to a base to close the loop"
    if term in ("height", "position", "base") and term in (row["assumed"] or "").split():
        column = "gravity_sd_mgal" if term == "base" else f"{term}_sd_m"
        return f"this error is assumed, so give {column} in the station list"
    if term == "height" and row["height_source"] == "gnss":
        poor = row["station_height_sd_m"] > _RTK_HEIGHT_SD_M
        return "wait for an RTK fix" if poor else "level the station"
    if term == "terrain" and row["terrain_source"] == "hammer":
        return "use an elevation model"
    return REMEDIES[term]
