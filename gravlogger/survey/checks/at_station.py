"""Judges the open occupation by the review of those before it."""

from math import sqrt

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.checks import heights
from gravlogger.survey.checks.blunders import Misfit
from gravlogger.survey.checks.conditions import check_conditions
from gravlogger.survey.checks.neighbours import Anomalies
from gravlogger.survey.checks.outliers import AGAINST_NEIGHBOURS, dial_advice, outlier_advice
from gravlogger.survey.checks.review import Review
from gravlogger.survey.checks.track import Known, Sight
from gravlogger.survey.checks.visits import Findings, Visits
from gravlogger.survey.checks.whereabouts import TYPED, check_positions
from gravlogger.survey.runs import LONGEST_REST_S
from gravlogger.survey.station_list import StationList

_PLANNED_SD_M = (5.0, 20.0)
_TYPED_SD_M = (0.1, 3.0)


def check_open_station(
    review: Review, visits: Visits, station: int, fix: StationList, has_value: bool
) -> list[Advice]:
    """``visits`` and ``fix`` have one row. ``station`` is a row of the work's ``listed``.

    ``has_value`` says that the readings have settled, and that the dial has been entered.
    """
    stations = np.array([station])
    found = check_conditions(visits, review.usual_sd_mgal)
    found.add(heights.check_instrument_heights(visits, visits.occupations.count > 0))
    confirmed = False
    if np.isfinite(fix.latitude[0]):
        compared = review.whereabouts.compare(stations, fix)
        confirmed = bool(compared.confirmed[0])
        placing = check_positions(visits, review.whereabouts, stations, compared)
        found = Findings(placing.advice + found.advice, placing.blamed + found.blamed)
        if not placing.advice:
            found.advice += _check_height(review, visits, station, fix)
    meter = visits.occupations.meter[0]
    follows = not (visits.occupations.tare[0] or visits.occupations.new_run[0])
    has_value &= bool(visits.occupations.count[0])
    if has_value and follows and not found.blamed and meter in review.following.tracks:
        return _check_value(review, visits, station, fix, confirmed) + found.advice
    return found.advice


def _check_height(review: Review, visits: Visits, station: int, fix: StationList) -> list[Advice]:
    work = review.work
    if work.listed.height_source[station] in TYPED or review.whereabouts.was_fixed(station):
        return []
    usual_sd_m, flagged = review.usual_height_sd_m, np.ones(1, dtype=bool)
    return heights.check_fix_quality(visits, fix.height_sd_m, usual_sd_m, flagged)[0]


def _check_value(
    review: Review, visits: Visits, station: int, fix: StationList, confirmed: bool
) -> list[Advice]:
    following, blunders = review.following, review.blunders
    sight = _sight(review, visits, station)
    track = following.tracks[visits.occupations.meter[0]]
    if sight.time_h - track.latest.time_h > LONGEST_REST_S / 3600:
        return []
    comparison = following.compare_next(track, sight)
    if comparison is None:
        # The neighbours' values come from the loops, and so does the meter's offset here.
        difference_mgal, variance = track.since(track.latest, sight)
        known = Known(review.occupation_mgal[track.latest.row] + difference_mgal, variance, 0)
        return _check_anomaly(review, visits, station, fix, known, confirmed)
    if comparison.fits:
        return []
    size_mgal, against = comparison.size_mgal, blunders.against(comparison.earlier)
    misfit = Misfit(visits, 0, station, size_mgal, comparison.sd_mgal, against, confirmed)
    if track.suspect and track.suspect.is_like(comparison):
        before = review.work.visits.name(track.suspect.sight.row)
        message = (
            f"the meter has jumped by {size_mgal:+.3f} mGal: {visits.name(0)} is off by as much as "
            f"{before} was. Close the station, and mark a tare or correct the dial"
        )
        return [visits.advice("tare", 0, message)]
    value_mgal = blunders.values[0][station] + size_mgal
    cause = blunders.name_cause(misfit, value_mgal, blunders.doubt(comparison))
    return [cause or blunders.repeat(misfit, value_mgal, alone=False)]


def _sight(review: Review, visits: Visits, station: int) -> Sight:
    work, found = review.work, visits.occupations
    meter = [each.name for each in work.ties.meters].index(found.meter[0])
    usual = visits.instruments[found.meter[0]].usual
    sd_mgal = np.nan_to_num(found.sd_mgal[0], nan=usual.reading_sd_mgal)
    variance = (sd_mgal**2 + usual.setup_sd_mgal**2) * review.following.factors[meter]
    value_mgal = found.reading_mgal[0] * work.scales[meter] + found.total_mgal[0]
    return Sight(len(work.stations), station, value_mgal, found.time_s[0] / 3600, variance)


def _check_anomaly(
    review: Review, visits: Visits, station: int, fix: StationList, known: Known, confirmed: bool
) -> list[Advice]:
    work = review.work
    listed = work.listed.take(np.array([station]))
    typed = listed.height_source[0] in TYPED
    place = listed if typed or np.isnan(fix.height_m[0]) else fix
    assumed_m = _TYPED_SD_M if typed else _PLANNED_SD_M
    stated_m = place.height_sd_m, place.position_sd_m
    sd_m = (np.nan_to_num(each, nan=usual) for each, usual in zip(stated_m, assumed_m, strict=True))
    position = fix if np.isnan(place.latitude[0]) else place
    anomaly = Anomalies.of(
        1,
        latitude=position.latitude,
        longitude=position.longitude,
        height_m=place.height_m,
        gravity_mgal=known.gravity_mgal,
        terrain_mgal=np.nan,
        sd_mgal=work.anomaly_sd_mgal(np.array([sqrt(known.variance)]), *sd_m),
    )
    if np.isnan(anomaly.latitude + anomaly.height_m + anomaly.gravity_mgal)[0]:
        return []
    misfits = review.field.misfits(anomaly)
    if not misfits.outlying[0]:
        return []
    (size_mgal,), (sd_mgal,) = misfits
    misfit = Misfit(visits, 0, station, size_mgal, sd_mgal, AGAINST_NEIGHBOURS, confirmed)
    return [dial_advice(work, misfit) or outlier_advice(review.blunders, misfit, known[0])]
