"""The estimates of a density analysis, and the limits of what can be one."""

from dataclasses import dataclass, field
from math import nan

from gravlogger.analysis.result import Analysis, table_of
from gravlogger.errors import InputError

LEAST_RELIEF_M = 1.0
ENOUGH_RELIEF_M = 20.0
_LIGHTEST, _DENSEST = 0.8, 5.0
_COLUMNS = {"method": "", "density": nan, "density_sd": nan, "low95": nan, "high95": nan}


@dataclass
class DensityAnalysis(Analysis):
    adoptable: dict[str, tuple[float, float]] = field(default_factory=dict)
    """A density and its error for each method that gave one, the recommended method first."""
    answer = "density"

    @classmethod
    def unanswered(cls, *methods: str) -> "DensityAnalysis":
        return cls(table_of([{"method": method} for method in methods], _COLUMNS))

    def enter(self, method: str, density: float, sd: float = nan, margin95: float = nan) -> None:
        values = density, sd, density - margin95, density + margin95
        for column, value in zip(list(_COLUMNS)[1:], values, strict=True):
            self.table[column][self.table["method"] == method] = value

    def settings_to_adopt(self, method: str | None = None) -> dict[str, float]:
        """``density`` and ``density_sd`` of a method, or of the recommended one."""
        if method == "embacher":
            raise InputError("Embacher's value is not a density and is never adopted: use 'slope'")
        if not self.adoptable:
            raise InputError(f"nothing was adopted. {self.refusal.removesuffix('.')}")
        if (method := method or next(iter(self.adoptable))) not in self.adoptable:
            known = ", ".join(self.adoptable)
            raise InputError(f"there is no estimate '{method}' to adopt: choose from {known}")
        density, sd = self.adoptable[method]
        return {"density": round(density, 4), "density_sd": max(round(sd, 4), 0.0001)}

    def accepts(self, density: float, margin95: float, widest: float) -> bool:
        """Whether an estimate says anything about rock. If not, a warning says why."""
        if not margin95 <= widest:
            self.refuse(
                "undetermined",
                f"the 95 % interval is ±{margin95:.1f} g/cm³, which takes in every common rock. "
                "Add stations over more relief, or improve the heights.",
            )
        elif not _LIGHTEST <= density <= _DENSEST:
            self.refuse(
                "implausible",
                f"the stations give {density:.1f} g/cm³, which no rock has. Gravity does not "
                "follow this relief: check the heights, the units and the choice of stations.",
            )
        else:
            return True
        return False
