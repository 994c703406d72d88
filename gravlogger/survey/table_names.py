"""The tables of a survey."""

from difflib import get_close_matches

from gravlogger.errors import InputError

TABLES = {
    "stations": "Gravity, anomalies and errors of each station.",
    "readings": "Every reading, with each of its corrections.",
    "occupations": "The mean of each set-up, with its drift and residual.",
    "loops": "Misclosure and drift between consecutive bases.",
    "meters": "Each meter's scale factor and how well it repeats.",
    "budget": "Each station's error, term by term.",
    "advice": "What looks wrong, and what to do.",
    "raw": "Every line that a port received.",
    "statistics": "Figures of the whole solution.",
    "plan": "The listed stations, and which have been read.",
    "edits": "What the operator changed, with the entry to undo.",
    "links": "When links and the daemon came and went.",
    "files": "The imported files.",
    "settings": "Every setting and its value.",
}


def check_table_name(name: str) -> None:
    if name not in TABLES:
        nearest = get_close_matches(name.lower(), TABLES, n=1)
        hint = f"did you mean '{nearest[0]}'?" if nearest else f"there are {', '.join(TABLES)}"
        raise InputError(f"there is no table '{name}': {hint}")
