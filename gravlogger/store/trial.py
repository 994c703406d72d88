"""Changes that are tried in memory, on top of a survey or of nothing, before any is stored."""

from __future__ import annotations

import uuid
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gravlogger.engine import actions
from gravlogger.engine.cache import Cache
from gravlogger.engine.engine import Engine
from gravlogger.engine.gate import admit
from gravlogger.engine.importing import File, stage
from gravlogger.engine.journal import Draft
from gravlogger.engine.library import Progress
from gravlogger.engine.results import Results
from gravlogger.store.stamping import stamp_now
from gravlogger.survey.calibrating import Calibrator

if TYPE_CHECKING:
    from gravlogger.store.reader import Reader


class Trial:
    def __init__(self, survey: Reader | None = None, progress: Progress | None = None) -> None:
        self.survey = survey
        cache = Cache(survey)
        self.draft = Draft(survey.origin if survey else str(uuid.uuid4()), survey)
        self.engine = Engine(self.draft, cache, progress)
        self.engine.catch_up()
        self._results: Results | None = None

    def add(self, kind: str, source: str, data: bytes) -> int:
        return self.draft.add(stamp_now(), kind, source, data).number

    def do(self, action: actions.Action) -> actions.Action:
        """The action as it was recorded."""
        engine = self.engine
        needs_tables = isinstance(action, actions.MeterAction | actions.Amend)
        calibrator = (
            engine.calibrator() if needs_tables else Calibrator(engine.ledger.settings, (), ())
        )
        action = admit(action, engine.ledger, calibrator)
        self.add(action.kind, "", action.encode())
        engine.catch_up()
        return action

    def import_files(
        self, files: list[File], values: Mapping[str, Any], options: Mapping[str, Any] = {}
    ) -> None:
        """``values`` become the survey's settings. ``options`` are for reading these files."""
        if files:
            self.do(stage(files, dict(values), dict(options), self.add))
        elif values:
            self.do(actions.Set(values=dict(values)))

    def results(self) -> Results:
        if self._results is None or self._results.position != self.engine.position:
            self._results = Results(self.engine)
        return self._results
