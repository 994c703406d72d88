import csv
from pathlib import Path

import pytest

from gravlogger.daemon.importing import import_files

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
AWKWARD = ["=1+1", "<b>", "'=x", '@a,"b"', "007", "Ås & <i>", "<r>x</r>", "</title><script>"]


def write_csv(path, heading, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([heading.split(), *rows])
    return path


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A loop of stations with awkward names, across the 180th meridian. One has no position."""
    folder = tmp_path_factory.mktemp("awkward")
    typed = [f"'{name}" if name.startswith("'") else name for name in AWKWARD]
    visits = enumerate(["B", *typed, "nowhere", "<b>", "B"])
    book = [
        (name, f"2025-06-01T08:{5 * n:02}:00.25Z", 100 + {10: 2.004, 11: 0.011}.get(n, n))
        for n, name in visits
    ]
    places = [("B", -16.8, 179.99, 10, 978_500)]
    places += [
        (name, -16.8 - n / 1000, 179.998 + n / 1000, 20 + n, "") for n, name in enumerate(typed)
    ]
    files = [
        write_csv(folder / "book.csv", "station time_utc reading_mgal", book),
        write_csv(folder / "list.csv", "station latitude longitude height_m gravity_mgal", places),
    ]
    import_files(folder / "awkward.grav", files, {"density": 2.4})
    return folder / "awkward.grav"
