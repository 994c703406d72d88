"""A picture of the real demo's dashboard: ``python -m benchmarks.screenshot OUT.svg``."""

import asyncio
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.driving import opened, stepped
from gravlogger.dashboard.app import Dashboard
from gravlogger.playback.simulated import simulated
from gravlogger_simulator import Day, load_scenario

_SIZE = (120, 36)


def as_svg(app: Dashboard) -> str:
    """With no font from the internet."""
    svg = app.export_screenshot(title="gravlogger demo", simplify=True)
    svg = re.sub(r"@font-face \{.*?\}\s*", "", svg, flags=re.DOTALL)
    return svg.replace("Fira Code, monospace", '"DejaVu Sans Mono", Menlo, Consolas, monospace')


async def _take(survey: Path) -> str:
    async with opened(survey, _SIZE) as user:
        return as_svg(user.app)


def main(out: Path) -> None:
    day = Day(load_scenario(), 0)
    with TemporaryDirectory() as folder:
        survey = Path(folder, "demo.grav")
        with stepped(simulated(day, survey, Path(folder)), survey) as clock:
            clock.run_to(day.occupations[-2].close_s - 5)
            out.write_text(asyncio.run(_take(survey)), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
