"""Time and memory to read, import and reduce up to a million readings.

    python -m benchmarks.importing [READINGS]...

The survey has 1,000 stations, ten readings to an occupation and ten occupations to a loop.
"""

import sys
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.measuring import GRAVLOGGER, machine, print_table, run_process, verdict
from tests.files.samples import CG6_HEADER, cg6_row

STATIONS = 1000
LIMIT_S, LIMIT_MIB = 30, 1e9 / 2**20
READ_ALONE = """
import sys
from gravlogger.files.read import read_file
from gravlogger.survey.settings import Settings
with open(sys.argv[1], "rb") as file:
    print(len(read_file("file", file.read(), Settings(timezone="Europe/Vienna")).readings))
"""


def survey(count: int) -> Iterator[tuple[str, datetime, float, float]]:
    """Station, time, reading and latitude. Work goes on from 08:00 to 18:00 each day."""
    start = datetime(2024, 1, 13, 8, tzinfo=UTC)
    for row in range(count):
        loop, place = divmod(row // 10, 10)
        station = 1 + (loop * 9 + place) % (STATIONS - 1) if place else 0
        day, of_day = divmod(row, 3010)
        moment = start + timedelta(days=day, seconds=12 * of_day)
        reading_mgal = 4000 + station / 20 + row * 37 % 11 / 2000
        yield f"S{station}", moment, reading_mgal, 47 + station / 5000


def field_book(count: int) -> Iterator[str]:
    yield "meter,station,time_utc,reading_mgal,sd_mgal,latitude,longitude,height_m\n"
    for station, moment, mgal, latitude in survey(count):
        yield f"G1,{station},{moment:%Y-%m-%dT%H:%M:%SZ},{mgal:.4f},0.003,{latitude:.5f},8.25,400\n"


def typed_field_book(count: int) -> Iterator[str]:
    yield "Spring survey\nStn;Date;Local time;Reading (mGal);Lat;Lon;Elev (ft)\n"
    for station, moment, mgal, latitude in survey(count):
        numbers = f"{mgal:,.4f};{latitude:.5f};8.25;1,312.3".translate(str.maketrans(".,", ",."))
        yield f"{station};{moment:%d.%m.%Y;%H:%M:%S};{numbers}\n"


def cg6_dump(count: int) -> Iterator[str]:
    yield CG6_HEADER
    for station, moment, mgal, latitude in survey(count):
        yield cg6_row(station, f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}", mgal, latitude)


FORMS = {
    "field book": field_book,
    "field book, as typed in Europe": typed_field_book,
    "CG-6 dump": cg6_dump,
}


def measure(form: str, count: int, folder: Path) -> list[object]:
    file, kept = folder / "readings.txt", folder / f"{list(FORMS).index(form)}-{count}.sqlite"
    with file.open("w") as stream:
        stream.writelines(FORMS[form](count))
    zone = "--set", "timezone=Europe/Vienna"
    read = run_process(sys.executable, "-c", READ_ALONE, file)
    reduced = run_process(*GRAVLOGGER, "reduce", file, *zone, "--format", "csv")
    imported = run_process(*GRAVLOGGER, "import", kept, file, *zone)
    kept.unlink()
    assert int(read.output) == count
    assert len(reduced.output.splitlines()) - 1 == len(
        {row[0] for row in survey(min(count, 20_000))}
    )
    runs = read, reduced, imported
    met = all(each.cpu_s < LIMIT_S and each.peak_mib < LIMIT_MIB for each in runs)
    costs = [f"{each.cpu_s:.1f} s, {each.peak_mib:.0f} MiB" for each in runs]
    return [form, f"{count:,}", f"{file.stat().st_size / 1e6:.0f}", *costs, verdict(met)]


def main() -> None:
    counts = [int(count) for count in sys.argv[1:]] or [250_000, 500_000, 1_000_000]
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            ["file", "readings", "MB", "reading it", "`reduce`", "`import`", "30 s, 1 GB"],
            (measure(form, count, Path(folder)) for form in FORMS for count in counts),
        )


if __name__ == "__main__":
    main()
