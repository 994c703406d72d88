"""Names the cause of a value that does not fit: the dial, the station's name, or none known."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Integers
from gravlogger.survey.checks.dials import dial_blocks, find_slip, slip_advice
from gravlogger.survey.checks.following import Following
from gravlogger.survey.checks.neighbours import Field
from gravlogger.survey.checks.track import Comparison
from gravlogger.survey.checks.visits import Findings, Visits, summed_up
from gravlogger.survey.checks.work import Work

_FITTING_SDS = 3.0
_MOST_CANDIDATES = 3
# A smaller misfit is more often a tare or a poor set-up, and fits some station by chance.
_SMALLEST_MISNAMING_MGAL = 0.15
_MISNAMING_SDS = 6.0
_DECISIVE_SDS = 4.0
_WORDED = 5


@dataclass(frozen=True)
class Misfit:
    """An occupation whose value is off."""

    visits: Visits
    row: int
    station: int
    size_mgal: float
    sd_mgal: float
    against: str
    """In words."""
    at_its_station: bool = False
    """Its GNSS position bears its name out."""

    @property
    def evidence(self) -> str:
        return f"its value is {self.size_mgal:+.3f} mGal from {self.against}"


class Blunders:
    def __init__(self, work: Work, following: Following, confirmed: Flags) -> None:
        """``confirmed`` marks the occupations whose GNSS position is that of their station."""
        self._work, self._following, self._confirmed = work, following, confirmed

    @cached_property
    def values(self) -> tuple[Floats, Floats]:
        return self._following.values()

    @cached_property
    def field(self) -> Field:
        gravity_mgal, sd_mgal = self.values
        return self._work.field(gravity_mgal, np.zeros_like(sd_mgal))

    @cached_property
    def _blocks(self) -> Integers:
        return dial_blocks(self._work)

    def explain(self, comparison: Comparison) -> Findings:
        """Nothing unless a mistake of the operator explains it."""
        row, blocks = comparison.sight.row, self._blocks
        if comparison.lasting and blocks[row] != blocks[comparison.next_row]:
            wrong = comparison.unproven  # Otherwise a lasting step is a tare.
        elif comparison.earlier_is_wrong or self.neighbours_prefer(comparison):
            wrong = comparison.earlier
        else:
            wrong = row
        if wrong < 0:
            return Findings()
        other = comparison.earlier if wrong == row else row
        sign = 1 if wrong == row else -1
        misfit = self._misfit(wrong, other, sign * comparison.size_mgal, comparison.sd_mgal)
        if self._work.stations[wrong] != comparison.sight.station:
            against = f"what {self._work.visits.name(row)} and later stations show"
            misfit = replace(misfit, against=against)
        block = self._block_of(wrong, comparison)
        doubt = self.doubt(comparison) if wrong == row else ""
        if len(block) > 1 and (advice := self._carried_dial(misfit, block)):
            return Findings([advice], block)
        value_mgal = self.values[0][misfit.station] + misfit.size_mgal
        if wrong != row and not comparison.earlier_is_wrong and not self._is_listed(misfit.station):
            value_mgal = self.values[0][misfit.station]  # It came from the wrong occupation.
        advice = self.name_cause(misfit, value_mgal, doubt)
        return Findings([advice], [wrong]) if advice else Findings()

    def name_cause(self, misfit: Misfit, value_mgal: float, doubt: str) -> Advice | None:
        """``value_mgal`` is the gravity that the occupation gives."""
        visits, row, size_mgal = misfit.visits, misfit.row, misfit.size_mgal
        slip = find_slip(visits, row, size_mgal, misfit.sd_mgal, self._work.calibrator)
        clear = abs(size_mgal) > max(_SMALLEST_MISNAMING_MGAL, _MISNAMING_SDS * misfit.sd_mgal)
        fitting = self.fitting(misfit, value_mgal) if clear else ""
        if slip and (slip.is_one_digit or not fitting):
            otherwise = f"the station may be {fitting}" if fitting else doubt
            return slip_advice(visits, row, slip, misfit.evidence, otherwise)
        if not fitting:
            return None
        message = (
            f"{visits.name(row)} may be {fitting}: {misfit.evidence}, and fits {fitting}. If so, "
            "move the occupation there; if not, the meter has had a tare"
        )
        return visits.advice("wrong_station", row, message)

    def fitting(self, misfit: Misfit, value_mgal: float, sd_mgal: float | None = None) -> str:
        """The other stations of that gravity. None, if they are so many that it means nothing."""
        if misfit.at_its_station:
            return ""
        gravity_mgal, own_sd_mgal = self.values
        sd_mgal = misfit.sd_mgal if sd_mgal is None else sd_mgal
        apart = np.abs(gravity_mgal - value_mgal) / np.hypot(own_sd_mgal, sd_mgal)
        rows = np.flatnonzero(apart < _FITTING_SDS)
        rows = rows[rows != misfit.station]
        if len(rows) > _MOST_CANDIDATES:
            return ""
        return " or ".join(self._work.places.station[rows[np.argsort(apart[rows])]])

    def against(self, earlier: int) -> str:
        return "its known value" if earlier < 0 else f"that of occupation {earlier + 1}"

    def doubt(self, comparison: Comparison) -> str:
        """What else may be wrong, if this occupation is not."""
        if comparison.alone:
            return ""
        other = max(comparison.unproven, comparison.earlier)
        return "check the known value" if other < 0 else f"check {self._work.visits.name(other)}"

    def neighbours_prefer(self, comparison: Comparison) -> bool:
        """Whether the later value suits the station's neighbours, and the earlier one does not."""
        field = self.field
        own = field.rows_of(np.array([comparison.sight.station]))
        if own[0] < 0:
            return False
        (size_mgal,), (sd_mgal,) = field.left_out_misfits(own)
        later_mgal = abs(size_mgal + comparison.size_mgal)
        return bool(abs(size_mgal) > _DECISIVE_SDS * max(sd_mgal, later_mgal))

    def repeat(self, misfit: Misfit, value_mgal: float, alone: bool) -> Advice:
        fitting = self.fitting(misfit, value_mgal)
        name = f"Check the name, as it fits {fitting}. " if fitting else ""
        remedy = misfit.visits.remedy(
            "Check the level, dial and instrument height; if they are right, the meter has had a "
            "tare: read another known station",
            "Reject the one that is wrong, or read the station a third time"
            if alone
            else "Read another known station to tell a tare from a bad set-up",
        )
        message = (
            f"{misfit.visits.name(misfit.row)} does not repeat: {misfit.evidence}, where "
            f"±{misfit.sd_mgal:.3f} is expected. {name}{remedy}"
        )
        return misfit.visits.advice("repeat", misfit.row, message)

    def unexplained(self, misfits: list[Comparison]) -> list[Advice]:
        """The last few are spelled out."""

        def word(each: Comparison) -> Advice:
            misfit = self._misfit(each.sight.row, each.earlier, each.size_mgal, each.sd_mgal)
            return self.repeat(misfit, self.values[0][misfit.station] + each.size_mgal, each.alone)

        names = self._work.places.station[[each.sight.station for each in misfits]]
        items = [Advice("repeat", "", name) for name in names[:-_WORDED]]
        return summed_up(items + list(map(word, misfits[-_WORDED:])), "a poor repeat", _WORDED - 1)

    def placed(self, row: int) -> bool:
        return row >= 0 and bool(self._confirmed[row])

    def _misfit(self, row: int, other: int, size_mgal: float, sd_mgal: float) -> Misfit:
        work, against = self._work, self.against(other)
        station = int(work.stations[row])
        return Misfit(work.visits, row, station, size_mgal, sd_mgal, against, self.placed(row))

    def _is_listed(self, station: int) -> bool:
        known = self._following.known.get(station)
        return bool(known and known.row < 0)

    def _block_of(self, row: int, comparison: Comparison) -> list[int]:
        """The occupations with its dial value, unless another reoccupation among them fits."""
        block: list[int] = np.flatnonzero(self._blocks == self._blocks[row]).tolist()
        fitting = {each.sight.row for each in self._following.comparisons if each.fits}
        later = {each for each in block if comparison.lasting and each > comparison.sight.row}
        both = comparison.earlier in block and comparison.sight.row in block
        return [row] if both or (fitting - later).intersection(block) else block

    def _carried_dial(self, misfit: Misfit, block: list[int]) -> Advice | None:
        visits, calibrator = misfit.visits, self._work.calibrator
        slip = find_slip(visits, block[0], misfit.size_mgal, misfit.sd_mgal, calibrator)
        if not (slip and slip.is_one_digit):
            return None
        evidence = (
            f"with that dial, {visits.name(misfit.row)} is {misfit.size_mgal:+.3f} mGal from "
            f"{misfit.against}"
        )
        return slip_advice(visits, block[0], slip, evidence, "", len(block) - 1)
