"""A simulated survey, as the logger gets it and as it truly is."""

from collections.abc import Iterator, Sequence
from typing import Any

from gravlogger_simulator.crew import lead_s, work
from gravlogger_simulator.events import Event
from gravlogger_simulator.faults import Cable
from gravlogger_simulator.ground import Ground
from gravlogger_simulator.occupations import Occupation, schedule
from gravlogger_simulator.papers import ELEVATION_MODEL, survey_papers
from gravlogger_simulator.scenario.whole import Scenario


class Fieldwork:
    """Occupations made with a scenario's instruments. The same seed gives the same bytes."""

    def __init__(
        self,
        scenario: Scenario,
        occupations: Sequence[Occupation],
        files: dict[str, bytes],
        seed: int,
    ) -> None:
        self.name = scenario.name
        self.occupations = occupations
        self.start_s = occupations[0].open_s - lead_s(scenario)
        self.duration_s = occupations[-1].close_s - self.start_s
        self.links = scenario.links()
        """The kind of driver for each source of bytes."""
        self.files = files
        """What the crew knows beforehand, by file name."""
        self.imports = [name for name in files if name != ELEVATION_MODEL]
        """The files to import, settings first. The settings name the elevation model."""
        self._scenario, self._seed = scenario, seed

    def events(self) -> Iterator[Event]:
        """Simulate the work from its start. Events come in time order, as they are computed."""
        events = work(self._scenario, self.occupations, self._seed)
        for source in self.links if self._scenario.faults else ():
            cable = Cable(source, self._scenario.faults, self._seed, self.start_s)
            events = cable.connect(events, self.start_s + self.duration_s)
        return events


class Day(Fieldwork):
    """A scenario worked by its own crew."""

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self._ground = Ground(scenario.ground, seed)
        self.sites = {each.name: self._ground.site(each) for each in scenario.all_stations()}
        occupations = schedule(scenario, self.sites, lead_s(scenario))
        files = survey_papers(scenario, self._ground, self.sites, seed)
        super().__init__(scenario, occupations, files, seed)

    @property
    def truth(self) -> list[dict[str, Any]]:
        """A row for each station. The anomalies are at the true density."""
        ground = self._ground
        return [
            {
                "station": site.station,
                "latitude": site.latitude,
                "longitude": site.longitude,
                "height_m": site.height_m,
                "gravity_mgal": site.gravity_mgal,
                "free_air_anomaly_mgal": ground.free_air_mgal(station),
                "terrain_mgal": ground.relief_mgal(station, ground.density),
                "bouguer_anomaly_mgal": ground.bouguer_mgal(station),
                "density": ground.density,
            }
            for station, site in zip(
                self._scenario.all_stations(), self.sites.values(), strict=True
            )
        ]
