"""A day of the tide at one second, by pygtide and by tidegravity."""

import json
import sys
import warnings
from datetime import UTC, datetime, timedelta
from importlib.util import find_spec

import numpy as np

from benchmarks.measuring import cpu_seconds

HARTMANN_WENZEL_CATALOGUE = 7


def main(start_s: float, count: int, latitude: float, longitude: float, height_m: float) -> None:
    warnings.simplefilter("ignore")
    start = datetime.fromtimestamp(start_s, UTC).replace(tzinfo=None)
    times_s = {}
    if find_spec("pygtide"):
        from pygtide import pygtide

        predict = pygtide(msg=False).predict
        options = {"tidalpoten": HARTMANN_WENZEL_CATALOGUE, "poltidecor": 0, "lodtidecor": 0}
        predict(latitude, longitude, height_m, start, 1, 600, **options)
        times_s["pygtide"] = cpu_seconds(
            lambda: predict(latitude, longitude, height_m, start, count // 3600, 1, **options),
            repeats=1,
            warm_up=False,
        )
    if find_spec("tidegravity"):
        from tidegravity import solve_longman_tide

        place = [np.full(count, each) for each in (latitude, longitude, height_m)]
        times = np.array([start + timedelta(seconds=second) for second in range(count)])
        times_s["tidegravity"] = cpu_seconds(lambda: solve_longman_tide(*place, times))
    print(json.dumps(times_s))


if __name__ == "__main__":
    main(*map(json.loads, sys.argv[1:]))
