"""The rows of an interpretation, and the figures that follow from its first body."""

from dataclasses import dataclass, field
from math import nan
from typing import Any

from gravlogger.analysis.interpretation.bodies import KINDS, Body
from gravlogger.analysis.interpretation.features import UNITS, Features
from gravlogger.analysis.interpretation.fitting import Fit
from gravlogger.analysis.interpretation.mass import (
    KG_PER_M3,
    body_size_m,
    gauss_mass,
)
from gravlogger.analysis.interpretation.routes import Answer
from gravlogger.analysis.result import Analysis, table_of
from gravlogger.survey.table import Table

_NUMBERS = [
    *("depth_m", "depth_sd_m", "half_width_m"),
    *dict.fromkeys(kind.mass_column for kind in KINDS.values()),
    *("mass_sd_percent", "half_width_sd_m", "lower_depth_m", "depth_low95_m", "depth_high95_m"),
    *("centre_m", "misfit_mgal"),
]
_COLUMNS = {"body": "", "route": "", **dict.fromkeys(_NUMBERS, nan), "note": ""}
Row = dict[str, Any]


@dataclass
class Interpretation(Analysis):
    table: Table = field(default_factory=lambda: table_of([], _COLUMNS))
    bodies: list[Body] = field(default_factory=list)
    """One for each kind in the table, the best first."""
    answer = "depth"

    def enter(self, rows: list[Row]) -> None:
        self.table = table_of(rows, _COLUMNS)
        if self.bodies:
            self.remarks.append(
                "Each depth is the greatest possible: a wider or thicker body nearer the surface "
                "gives the same anomaly, and the top of the real one lies no deeper."
            )

    def brief_columns(self) -> list[str]:
        """The main columns that hold something, for a screen."""
        minor = "half_width_sd_m", "depth_low95_m", "depth_high95_m"
        filled = {name for row in self.table.rows() for name in row if row[name] not in (None, "")}
        main = list(_COLUMNS)[:5]
        return [name for name in self.table if name in main or name in filled.difference(minor)]

    def add_features(self, features: Features, body: Body | None) -> None:
        """The features, and by Gauss's theorem the masses that they give."""
        for name, unit in UNITS.items():
            if name in features.values:
                self.add_finding(name, features.values[name], unit, features.sd(name))
        is_round = body is None or body.name == "sphere"
        for name, quantity, unit, applies in (
            ("area_integral_mgal_m2", "excess mass (Gauss), if round", "kg", is_round),
            ("integral_mgal_m", "excess mass (Gauss), if two-dimensional", "kg/m", True),
        ):
            if applies and name in features.values:
                mass, sd = gauss_mass(features.values[name]), gauss_mass(features.sd(name))
                self.add_finding(quantity, mass, unit, sd)

    def add_layer(self, extreme_mgal: float, contrast: float | None) -> None:
        layer = gauss_mass(extreme_mgal)
        self.add_finding("equivalent layer at the extreme", layer, "kg/m2")
        if contrast:
            thickness_m = abs(layer / (KG_PER_M3 * contrast))
            self.add_finding("thickness of the equivalent layer", thickness_m, "m")

    def add_size(self, body: Body, contrast: float | None) -> None:
        if not contrast:
            return
        size_m = body_size_m(body, contrast)
        for quantity, value in size_m.items():
            self.add_finding(f"{body.name}: {quantity}", value, "m")
        if size_m.get("depth of the top", 0) < 0:
            self.warn(
                "too_large",
                f"With a contrast of {contrast:g} g/cm³ the {body.name} would break the surface. "
                "The real contrast is larger, or the body is wider and shallower.",
            )
        if contrast * body.mass < 0 and body.kind.mass_column in ("mass_kg", "mass_kg_per_m"):
            self.warn(
                "contrast_sign",
                f"A contrast of {contrast:g} g/cm³ cannot give an anomaly of this sign. "
                f"The sizes are for {-contrast:g}.",
            )


def row_of(name: str, answer: Answer) -> Row:
    row: Row = {"body": name, "route": answer.route, "note": answer.note}
    if (body := answer.body) is None:
        return row
    row |= {
        "depth_m": body.depth_m,
        "depth_sd_m": answer.depth_sd_m,
        body.kind.mass_column: body.mass,
        "mass_sd_percent": 100 * answer.mass_sd / abs(body.mass),
    }
    if name == "fault":
        return row | {"lower_depth_m": body.depth_m + body.extent_m}
    if name == "strip":
        row["mass_kg_per_m2"] = body.mass / (2 * body.extent_m)
    return row | {"half_width_m": body.extent_m, "half_width_sd_m": answer.extent_sd_m}


def row_of_fit(fit: Fit, note: str) -> Row:
    body = fit.body
    if fit.is_narrow and body.kind.narrow_form:
        note = f"no solution: it shrinks to a {body.kind.narrow_form}"
        return row_of(body.name, Answer("fit", None, note=note))
    row = row_of(body.name, Answer("fit", body, fit.depth_sd_m, fit.extent_sd_m, fit.mass_sd, note))
    if fit.is_narrow:
        row |= {body.kind.mass_column: nan, "mass_sd_percent": nan}
        row["note"] = "the throw is too small to be told from the mass"
    return row | {
        "depth_low95_m": fit.depth95_m[0],
        "depth_high95_m": fit.depth95_m[1],
        "centre_m": body.centre_m,
        "misfit_mgal": fit.misfit_mgal,
    }
