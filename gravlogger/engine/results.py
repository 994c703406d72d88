"""A survey's results. Each table is made when it is first asked for."""

from collections.abc import Callable
from functools import cached_property

from gravlogger.engine import journal_tables, result_tables
from gravlogger.engine.advising import gather_advice, gather_problems
from gravlogger.engine.engine import Engine
from gravlogger.engine.reading_tables import in_order_of_time, readings_table, stream_segments
from gravlogger.engine.solving import Problem
from gravlogger.survey.advice import Advice
from gravlogger.survey.anomalies import reduce_stations
from gravlogger.survey.budget import budget_table
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import Solution, Ties
from gravlogger.survey.table import Table, join_tables
from gravlogger.survey.table_names import check_table_name
from gravlogger.survey.terrain import Terrain


class Results:
    """Valid until the engine moves on."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.position = engine.position
        self.measured = engine.measurements()
        self.problem = Problem.of(self.measured)
        self._tables: dict[str, Table] = {}

    @property
    def settings(self) -> Settings:
        return self.measured.settings

    @property
    def places(self) -> Places:
        """A row for each row of the stations table."""
        return self.problem.places

    @property
    def ties(self) -> Ties:
        """As they were solved."""
        return self.problem.solved_ties

    @property
    def reading_ties(self) -> Ties:
        return self.problem.by_reading[0]

    @property
    def profile(self) -> Table | None:
        """The last profile that was imported."""
        profiles = (source.contents.profile for source in reversed(self.engine.library.sources))
        return next((profile for profile in profiles if profile is not None), None)

    @cached_property
    def solution(self) -> Solution:
        return self.problem.solve()

    @cached_property
    def terrain(self) -> tuple[Terrain, list[Advice]]:
        return self.engine.terrain.terrain(self.places, self.measured.listing.hammer, self.settings)

    @cached_property
    def problems(self) -> list[Advice]:
        """What keeps readings or stations from having a value. It is part of the advice."""
        return gather_problems(self)

    @cached_property
    def advice(self) -> list[Advice]:
        return gather_advice(self)

    def quick_stations(self) -> Table:
        """The stations table without waiting for the network's tests, if they cannot change it."""
        settings = self.settings
        if settings.method == "loop" or settings.tares == "apply" or settings.outliers != "flag":
            return self.table("stations")
        return self._stations(self.problem.solve(quick=True))

    def table(self, name: str) -> Table:
        """With the columns that start with ``journal_``, which say where a row came from."""
        if name not in self._tables:
            check_table_name(name)
            self._tables[name] = self._make(name)
        return self._tables[name]

    def _stations(self, solution: Solution) -> Table:
        problem = self.problem
        table = reduce_stations(
            self.places, solution.stations, self.terrain[0], self.settings, problem.relative_to
        )
        return Table(table | result_tables.station_extras(problem, solution))

    def _make(self, name: str) -> Table:
        ledger, problem = self.engine.ledger, self.problem
        makers: dict[str, Callable[[], Table]] = {
            "stations": lambda: self._stations(self.solution),
            "readings": self._readings,
            "occupations": lambda: result_tables.occupations(problem, self.solution),
            "loops": lambda: result_tables.loops(problem),
            "meters": lambda: result_tables.meters(problem, self.solution),
            "budget": lambda: budget_table(self.table("stations")),
            "advice": lambda: result_tables.advice(self.advice),
            "statistics": lambda: result_tables.statistics(problem, self.solution),
            "plan": lambda: result_tables.plan(problem),
            "raw": lambda: journal_tables.raw(self.engine.journal, ledger, self.position),
            "edits": lambda: journal_tables.edits(ledger),
            "links": lambda: journal_tables.links(ledger),
            "files": lambda: journal_tables.files(self.engine.library.sources, self.measured.pool),
            "settings": lambda: journal_tables.settings(self.settings, ledger),
        }
        return makers[name]()

    def _readings(self) -> Table:
        segments = stream_segments(self.engine, self.measured)
        streamed = [table for segment in segments for table in segment.tables(0)]
        return in_order_of_time(join_tables([readings_table(self.measured.pooled), *streamed]))
