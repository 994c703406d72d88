"""A simulated day through a port into a survey, and that survey replayed: whole processes."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import GRAVLOGGER, machine, print_table, run_process, verdict
from gravlogger.store.reader import Reader

_DAY = """
name = "Eight hours"
lines = [{prefix = "S", count = 24, start_m = [50, 0], end_m = [1200, 0]}]
route = {repeats = 3}
crew = {reading_s = 138}
meters = [{kind = "aliod"}]
gnss = {quality = "%s"}
"""


def _size(survey: Path) -> tuple[int, float]:
    with Reader(survey) as reader:
        entries = reader.entries(0, reader.end())
        start_s, end_s = reader.received_period()
        return sum(e.data.count(b"\n") for e in entries if e.kind == "bytes"), (
            end_s - start_s
        ) / 3600


def main() -> None:
    print(machine(), end="\n\n")
    quick = "--headless", "--speed", "max"
    demo = run_process(*GRAVLOGGER, "demo", *quick)
    rows = [["the demo", "", f"{demo.wall_s:.1f}", "", verdict(demo.wall_s < 20)]]
    with TemporaryDirectory() as folder:
        for name, quality in (("meter alone", "none"), ("meter and receiver", "rtk")):
            scenario, logged, again = (
                Path(folder, f"{quality}.{end}") for end in ("toml", "1", "2")
            )
            scenario.write_text(_DAY % quality)
            day = run_process(*GRAVLOGGER, "demo", *quick, "--scenario", scenario, "--keep", logged)
            replay = run_process(*GRAVLOGGER, "replay", logged, again, *quick)
            lines, hours = _size(logged)
            rate = lines / replay.wall_s
            rows += [
                [
                    f"{hours:.1f} h at 1 Hz, {name}",
                    lines,
                    f"{day.wall_s:.1f}",
                    "",
                    verdict(day.wall_s < 10),
                ],
                [
                    "its replay",
                    lines,
                    f"{replay.wall_s:.1f}",
                    f"{rate:,.0f}",
                    verdict(rate >= 10_000),
                ],
            ]
    print_table(["Work", "Lines", "Wall time, s", "Lines a second", "Target"], rows)


if __name__ == "__main__":
    main()
