"""From ties to a solution."""

from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.model import Model
from gravlogger.survey.network.values import (
    known_values,
    meter_values,
    observation_values,
    station_values,
)
from gravlogger.survey.places import Places
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import MeterValues, ObservationValues, Solution, Ties


def adjust(
    ties: Ties, places: Places, settings: AdjustmentSettings, quick: bool = False
) -> Solution:
    if not len(ties.observations):
        meters = MeterValues.from_rows(ties.meters)
        return Solution(known_values(places), ObservationValues.of(0), meters)
    fit = Fit(Model(ties, places, settings))
    return Solution(station_values(fit), observation_values(fit), meter_values(fit))
