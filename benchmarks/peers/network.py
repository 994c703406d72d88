"""gSolve adjusts a field book that is tied to one base, and writes its stations as CSV."""

import json
import sys
import time

import pandas as pd
from gsolve import GravityObservations, GravitySites, GravitySurvey, ReferenceGravity

WEIGHTED_BASES = 1


def main(field_book: str, station_list: str, out: str) -> None:
    book, listed = pd.read_csv(field_book), pd.read_csv(station_list)
    readings = GravityObservations(
        site_id=book["station"].to_numpy(),
        datetime=pd.DatetimeIndex(book["time_utc"]).tz_localize(None),
        meter_id=book["meter"].to_numpy(),
        meter_reading_mgal=book["reading_mgal"].to_numpy(),
        loop=book["run"].to_numpy(),
    )
    readings.calculate_tide_corrected_gravity()
    sites = GravitySites(
        site_id=listed["station"].to_numpy(),
        latitude=listed["latitude"].to_numpy(),
        longitude=listed["longitude"].to_numpy(),
        height_ellipsoidal=listed["height_m"].to_numpy(),
    )
    bases = listed.dropna(subset="gravity_mgal")
    sites.set_reference_gravity(
        ReferenceGravity(list(bases["station"]), list(bases["gravity_mgal"]))
    )
    survey = GravitySurvey(readings, sites)
    started_s = time.process_time()
    result = survey.solve_lstsq(method=WEIGHTED_BASES, use_loops=True, percentile_clipping=100)
    solver_s = time.process_time() - started_s
    result.site_solution[["absolute_gravity", "stdev"]].to_csv(out, index_label="station")
    print(json.dumps({"solver_s": solver_s}))


if __name__ == "__main__":
    main(*sys.argv[1:])
