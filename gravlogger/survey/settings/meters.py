"""Settings of each meter. A key that is not one of ours is an option of the meter's driver."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from gravlogger.survey.settings.section import Section
from gravlogger_drivers import Driver, driver_class, driver_kinds, is_built_in
from gravlogger_drivers.driver import nearest_hint
from gravlogger_drivers.registry import BUILT_IN

BY_EYE_KINDS = ("lacoste", "askania", "worden", "sharpe")
"""Meters that can be read by eye. An Askania with a port has a driver as well."""


def _screw_terms(value: object) -> object:
    if not isinstance(value, str):
        return value
    words = value.translate(str.maketrans("[](),;:/", " " * 8)).split()
    if len(words) % 3:
        raise ValueError("give period_cu,amplitude_mgal,phase_deg for each term, with ; between")
    return [words[start : start + 3] for start in range(0, len(words), 3)]


Positive = Annotated[float, Field(gt=0)]
Screw = Annotated[tuple[tuple[Positive, float, float], ...], BeforeValidator(_screw_terms)]


class MeterSettings(Section):
    """One meter"""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)

    kind: str = ""
    """A driver, or a meter read by eye: `lacoste`, `askania`, `worden`, `sharpe`."""
    port: str | None = None
    """A device, `socket://HOST:PORT`, or `file:PATH` for a file that grows."""
    baud: Annotated[int, Field(gt=0)] | None = None
    """The driver's usual rate if not given."""
    bytesize: Annotated[int, Field(ge=5, le=8)] = 8
    """Data bits."""
    parity: Literal["none", "even", "odd"] = "none"
    """The parity bit."""
    stopbits: Annotated[int, Field(ge=1, le=2)] = 1
    """Stop bits."""
    flow_control: Literal["none", "rtscts", "dsrdtr", "xonxoff"] = "none"
    """The handshake."""
    table: str | None = None
    """The calibration table: the name of one that was imported, or a file."""
    dial_factor_mgal: Positive | None = None
    """mGal for one unit of the dial, for a meter with one constant in place of a table."""
    scale: Positive = 1.0
    """The factor on every reading."""
    scale_sd: Annotated[float, Field(ge=0)] | None = None
    """The standard error of `scale`: 0.0003 until the meter is calibrated."""
    sensor_offset_m: float = 0.0
    """Added to the instrument height that the meter or the operator gives, to reach the sensor."""
    screw: Screw = ()
    """Periodic corrections A sin(2π dial / P + phase), as `P,A,phase;P,A,phase` in counter
    units, mGal and degrees."""
    reading_line: float | None = None
    """The eyepiece division at which the beam is nulled, as a reminder for the operator."""

    @property
    def driver_options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    def options_for(self, kind: str) -> dict[str, Any]:
        """The options that this kind of driver knows, for a dump whose kind was never set."""
        known = driver_class(kind).Options.model_fields
        return {key: value for key, value in self.driver_options.items() if key in known}

    @model_validator(mode="after")
    def _check_driver_options(self) -> Self:
        options = self.driver_options
        if not options:
            return self
        if self.kind and (is_built_in(self.kind) or self.kind not in BY_EYE_KINDS):
            try:
                drivers = [driver_class(self.kind)]
            except ValueError:
                return self  # Its plug-in is gone, and the survey must still open.
        else:
            drivers = [driver_class(kind) for kind in BUILT_IN]
        known = {key for driver in drivers for key in driver.Options.model_fields}
        for key in options.keys() - known:
            hint = nearest_hint(key, known | MeterSettings.model_fields.keys())
            meter = f"a meter of kind {self.kind}" if self.kind else "a meter"
            raise ValueError(f"{meter} has no setting '{key}'{hint}")
        if len(drivers) == 1:
            drivers[0].checked_options(options)
        else:
            for key, value in options.items():
                _check_with_any(drivers, key, value)
        return self


class MeterListSettings(Section):
    """Meters"""

    meters: dict[str, MeterSettings] = Field(default_factory=dict)
    """`meters.NAME.KEY`: the settings of each meter."""


def check_kind(kind: str) -> None:
    """Raise ValueError for a kind that a user may not enter now, since nothing here knows it."""
    if kind and kind not in BY_EYE_KINDS and not is_built_in(kind):
        kinds = {*driver_kinds(), *BY_EYE_KINDS}
        if kind not in kinds:
            raise ValueError(f"there is no kind of meter '{kind}'{nearest_hint(kind, kinds)}")


def _check_with_any(drivers: list[type[Driver]], key: str, value: object) -> None:
    first, *others = (driver for driver in drivers if key in driver.Options.model_fields)
    for driver in others:
        with suppress(ValueError):
            driver.checked_options({key: value})
            return
    first.checked_options({key: value})
