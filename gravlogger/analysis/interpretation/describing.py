"""The findings and checks that follow from the best body, however it was found."""

import numpy as np

from gravlogger.analysis.interpretation import checks
from gravlogger.analysis.interpretation.assumptions import Assumptions
from gravlogger.analysis.interpretation.bodies import Body
from gravlogger.analysis.interpretation.curve import Curve
from gravlogger.analysis.interpretation.features import Features
from gravlogger.analysis.interpretation.mass import point_geoid_m, profile_geoid_m
from gravlogger.analysis.interpretation.result import Interpretation


def describe_body(
    body: Body,
    features: Features,
    curve: Curve | None,
    assumed: Assumptions,
    result: Interpretation,
) -> None:
    """Add its mass, size and geoid. There is no ``curve`` for features that were read by hand."""
    result.add_features(features, body)
    extreme_mgal = features.values.get("extreme_mgal", features.values.get("step_mgal", np.nan))
    result.add_layer(extreme_mgal, assumed.contrast)
    if body.name == "sphere":
        result.add_finding(
            "geoid above the centre", 1000 * point_geoid_m(body.mass, body.depth_m), "mm"
        )
    else:
        distance_m = body.centre_m + body.reach_m(0.5) * np.linspace(-5, 5, 501)
        relief_mm = 1000 * np.ptp(profile_geoid_m(distance_m, body.anomaly_mgal(distance_m)))
        result.add_finding("relief of the geoid within five half widths", relief_mm, "mm")
    result.add_size(body, assumed.contrast)
    checks.check_zero_level(body, features, curve, result)
    checks.check_two_dimensional(body, assumed.strike_length_m, result)
    if body.name == "strip":
        checks.add_strip_errors(body, features, result)
