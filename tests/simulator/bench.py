"""A meter on a quiet pillar, read through the real driver."""

import numpy as np

from gravlogger_drivers import Decoder, Reading, make_driver
from gravlogger_simulator.earth import Earth, Site
from gravlogger_simulator.meters import make_meter
from gravlogger_simulator.scenario.ground import GroundPlan
from gravlogger_simulator.scenario.instruments import AskaniaPlan, LacostePlan

GRAVITY_MGAL = 981_000.0
STEADY = dict.fromkeys(
    [
        "scale_sd",
        "drift_mgal_per_h",
        "drift_sd_mgal_per_h",
        "rest_drift_mgal_per_h",
        "wander_mgal_per_root_h",
        "setup_sd_mgal",
    ],
    0,
)
PERFECT_LACOSTE = STEADY | dict.fromkeys(
    ["screw_error_mgal", "backlash_cu", "creep_mgal", "noise_mgal", "operator_sd_mgal"], 0
)
ASKANIA_CONSTANTS = {"scale_constant_mgal": 8, "galvanometer_divisions_per_mgal": 20}


class Bench:
    def __init__(self, kind="aliod", seed=0, **plan):
        if kind == "askania":
            plan = AskaniaPlan(kind=kind, **STEADY | {"sends_in_transit": False} | plan)
            driver = make_driver("askania", ASKANIA_CONSTANTS)
        else:
            plan = LacostePlan(kind=kind, **PERFECT_LACOSTE | plan)
            driver = make_driver("aliod")
        self.decoder = Decoder(driver)
        earth = Earth(GroundPlan(tide=False, microseism_mgal=0), seed)
        self.meter = make_meter(plan, earth, seed, 0, GRAVITY_MGAL)

    def set_up(self, change_mgal=0.0, instrument_height_m=0.0):
        meter = self.meter
        meter.clamp()
        meter.set_down(Site("A", 48, 8, 0, GRAVITY_MGAL + change_mgal), instrument_height_m)
        meter.tilt(*(-level for level in meter.levels_arcsec()))
        meter.unclamp()
        return self

    def listen(self, seconds):
        sent = self.meter.advance(self.meter.time_s + seconds)
        records = self.decoder.feed(b"".join(line.data for line in sent))
        assert all(isinstance(record, Reading) for record in records)
        return records

    def settled_mgal(self, seconds=90):
        return self.listen(seconds)[-1].value_mgal


def askania_errors_mgal(errors, seed, stations=48):
    """One reading at each station of an eight-hour day, less the truth and the meter's offset."""
    bench = Bench("askania", seed, errors=errors)
    differences = []
    for number, change_mgal in enumerate(np.random.default_rng(seed).uniform(-99, 99, stations)):
        bench.set_up(change_mgal)
        bench.meter.turn_dial(bench.meter.null_dial() - bench.meter.dial)
        differences.append(bench.settled_mgal(35) - change_mgal)
        bench.meter.clamp()
        bench.meter.pick_up()
        bench.meter.advance((number + 1) * 8 * 3600 / stations)
    return np.array(differences) - np.mean(differences)


def askania_scatter_mgal(errors, days):
    variances = [askania_errors_mgal(errors, seed).var(ddof=1) for seed in range(days)]
    return float(np.sqrt(np.mean(variances)))
