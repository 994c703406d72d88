"""A survey's settings. The same dotted keys serve a TOML file, ``set`` and ``--set``."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, Self, get_origin

from pydantic import ValidationError

from gravlogger.errors import InputError
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.settings.corrections import CorrectionSettings
from gravlogger.survey.settings.field import FieldSettings
from gravlogger.survey.settings.logging import LoggingSettings
from gravlogger.survey.settings.meters import MeterListSettings, MeterSettings
from gravlogger.survey.settings.reading import ReadingSettings
from gravlogger.survey.settings.reduction import ReductionSettings
from gravlogger.survey.settings.terrain import TerrainSettings


# Pydantic lists fields from the last base to the first.
class Settings(
    MeterListSettings,
    LoggingSettings,
    FieldSettings,
    TerrainSettings,
    ReductionSettings,
    AdjustmentSettings,
    CorrectionSettings,
    ReadingSettings,
):
    @classmethod
    def from_keys(cls, values: Mapping[str, Any]) -> Self:
        """Make settings from dotted keys. An empty value stands for the default."""
        nested: dict[str, Any] = {}
        for key, value in values.items():
            path = cls._path(key)
            if not cls._means_default(path, value):
                level = nested
                for name in path[:-1]:
                    level = level.setdefault(name, {})
                level[path[-1]] = value
        try:
            return cls.model_validate(nested)
        except ValidationError as error:
            raise InputError(f"setting {describe_invalid(error)}") from None

    def by_key(self) -> dict[str, Any]:
        """Every setting by its dotted key."""
        values: dict[str, Any] = {}
        for name, value in self.model_dump(mode="json").items():
            if name == "meters":
                for meter, own in value.items():
                    values |= {f"meters.{meter}.{key}": each for key, each in own.items()}
            elif isinstance(value, dict):
                values |= {f"{name}.{key}": each for key, each in value.items()}
            else:
                values[name] = value
        return values

    def meter(self, name: str) -> MeterSettings:
        return self.meters.get(name) or MeterSettings()

    @classmethod
    def _path(cls, key: str) -> list[str]:
        head, _, rest = key.partition(".")
        if head not in cls.model_fields:
            known = [*cls.model_fields, *MeterSettings.model_fields]
            nearest = get_close_matches(head.lower(), known, n=1, cutoff=0)[0]
            if nearest not in cls.model_fields:
                nearest = f"meters.NAME.{nearest}"
            raise InputError(f"unknown setting '{key}': the nearest known one is '{nearest}'")
        if head == "meters":
            # A meter's name may hold dots, so the key is split at both ends.
            meter, _, option = rest.rpartition(".")
            if not (meter and option):
                raise InputError(f"setting '{key}' is incomplete: write meters.NAME.KEY")
            return [head, meter, option]
        if get_origin(cls.model_fields[head].annotation) is dict:
            if not rest:
                raise InputError(f"setting '{key}' is incomplete: write {head}.NAME")
            return [head, rest]
        if rest:
            raise InputError(f"unknown setting '{key}': the nearest known one is '{head}'")
        return [head]

    @classmethod
    def _means_default(cls, path: list[str], value: Any) -> bool:
        fields = MeterSettings.model_fields if path[0] == "meters" else cls.model_fields
        optional = path[-1] in fields and fields[path[-1]].default is None
        return value is None or value == "" or (optional and str(value).lower() == "none")


def describe_invalid(error: ValidationError) -> str:
    """The first fault that pydantic found, in one line."""
    first = error.errors()[0]
    key = ".".join(part for part in first["loc"] if isinstance(part, str))
    given = "" if isinstance(first["input"], dict) else f"={first['input']}"
    cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"{key}{given}: {cause}" if key else cause
