"""Computes the terrain corrections that the journal lacks."""

from typing import Any

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.library import Progress
from gravlogger.errors import InputError
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import differing
from gravlogger.survey.hammer import HammerZones
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.terrain import Terrain, TerrainBook, TerrainResult

UNREADABLE_MODEL = "elevation_model"
"""The kind of advice that says so."""
_RESULTS_IN_AN_ENTRY = 200


class TerrainKeeper:
    def __init__(self, ledger: Ledger, progress: Progress | None) -> None:
        self._ledger, self._progress = ledger, progress
        self._book = TerrainBook()
        self._taken: set[int] = set()
        self._taken_count = 0
        self._unrecorded: list[dict[str, Any]] = []
        self._seen: tuple[object, list[Any]] = (None, [])

    def terrain(
        self, places: Places, hammer: dict[str, HammerZones], settings: Settings
    ) -> tuple[Terrain, list[Advice]]:
        self._read_ledger()
        problems = []
        if settings.elevation_models():
            try:
                self._compute_missing(places, hammer, settings)
            except InputError as error:
                problems = [Advice(UNREADABLE_MODEL, str(error))]
        terrain, advice = self._book.terrain(places, hammer, settings)
        return terrain, problems + advice

    def take_unrecorded(self) -> list[actions.Terrain]:
        results, self._unrecorded = self._unrecorded, []
        return [
            actions.Terrain(results=tuple(results[start : start + _RESULTS_IN_AN_ENTRY]))
            for start in range(0, len(results), _RESULTS_IN_AN_ENTRY)
        ]

    def _read_ledger(self) -> None:
        results = self._ledger.terrain
        if len(results) != self._taken_count:
            for result in results:
                if id(result) not in self._taken:
                    self._taken.add(id(result))
                    self._book.add(TerrainResult.model_validate(result))
            self._taken_count = len(results)

    def _compute_missing(
        self, places: Places, hammer: dict[str, HammerZones], settings: Settings
    ) -> None:
        from gravlogger.files.elevation import compute_terrain, model_hash

        model = model_hash(settings)
        given = settings, hammer, model
        columns = [places.station, places.latitude, places.longitude, places.height_m]
        columns += [places.terrain_mgal, places.geoid_height_m]
        changed = differing(columns, self._seen[1] if self._seen[0] == given else [])
        requests = self._book.missing(
            places, hammer, settings, model, np.flatnonzero(changed).tolist()
        )
        for result in compute_terrain(requests, settings, self._progress) if requests else ():
            self._book.add(result)
            self._unrecorded.append(result.model_dump(mode="json"))
        self._seen = given, columns
