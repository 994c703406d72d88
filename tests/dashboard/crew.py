"""A crew that practises at the dashboard. It goes by the screen, and only presses keys."""

import asyncio
import re
from contextlib import asynccontextmanager

from benchmarks.driving import opened, stepped
from gravlogger.daemon.tables import current_tables
from gravlogger.playback.simulated import practised
from gravlogger_simulator import Practice, load_scenario


def table(survey, name):
    return current_tables(survey, [name])[0].rows()


class Crew:
    def __init__(self, user, clock, practice):
        self.user, self._clock = user, clock
        self.truth_mgal = {row["station"]: row["gravity_mgal"] for row in practice.day.truth}

    def reads(self, pattern):
        found = re.search(pattern, self.user.screen)
        return found and found[1]

    @property
    def dial(self):
        return float(self.reads(r"t < > dial (\S+)"))

    async def wait(self, seconds):
        await asyncio.to_thread(self._clock.run_to, self._clock.time_s + seconds)
        await self.user.catch_up()

    async def level(self):
        for pattern, down, up in (("←→ long", "left", "right"), ("↓↑ cross", "down", "up")):
            while abs(arcsec := int(self.reads(pattern + r" \S+ +(\S+)″"))) > 4:
                await self.user.press(down if arcsec > 0 else up)

    async def turn(self, amount):
        await self.user.press("t")
        await self.user.enter(f"{amount:.3f}")

    async def set_up(self):
        await self.level()
        await self.user.press("k")
        if wanted := self.reads(r"Turn the dial (\w+ by about \d+\.\d)"):
            await self.turn(float(wanted.split()[-1]) * (1 if wanted.startswith("up") else -1))
        await self.wait(40)

    async def go(self, station):
        await self.user.press("k", "g")
        await self.user.enter(station)
        await self.user.sees("to go")
        while left := self.reads(r"(\d+:\d\d) to go"):
            minutes, seconds = map(int, left.split(":"))
            await self.wait(60 * minutes + seconds + 2)
        await self.set_up()


@asynccontextmanager
async def practising(folder, kind, **changes):
    scenario = load_scenario(
        lines=[{"prefix": "S", "count": 4, "start_m": [40, 0], "end_m": [160, 0]}],
        meters=[{"kind": kind, "setup_sd_mgal": 0.002}],
        **{"gnss": {"quality": "rtk", "interval_s": 2}} | changes,
    )
    practice, survey = Practice(scenario, 1), folder / "practice.grav"
    with stepped(practised(practice, survey, folder), survey) as clock:
        clock.run_to(clock.time_s + 3)
        async with opened(survey, trainer=practice) as user:
            yield Crew(user, clock, practice), user, survey
