"""What every driver has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, ValidationError

from gravlogger_drivers.records import Record


class DriverOptions(BaseModel):
    """Values may arrive as text. A field's docstring is its entry in the reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class Driver(ABC):
    """Turns one instrument's lines into records."""

    kind: ClassVar[str]
    Options: ClassVar[type[DriverOptions]] = DriverOptions
    baud: ClassVar[int] = 9600

    names_stations: bool = False
    """Its rows carry their station."""
    uses_operator_dial: bool = False
    """The reading is table(the dial that the operator entered) + value_mgal."""
    poll: bytes | None = None
    """What to send, every `poll_interval_s`, to an instrument that only answers."""
    poll_interval_s: float = 1.0
    silence_s: float | None = None
    """A longer silence is a fault. None for a meter that sends only when it has a reading."""
    feedback_range_mgal: float | None = None
    """The feedback reaches this far to either side of zero."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options: Any = self.checked_options(options)
        self.memory: dict[str, Any] = {}
        """All that the driver carries from line to line, in types that JSON can hold."""

    @classmethod
    def checked_options(cls, options: Mapping[str, Any]) -> DriverOptions:
        """Raise a one-line ValueError for an unknown option or a bad value."""
        for key in options:
            if key not in cls.Options.model_fields:
                hint = nearest_hint(key, cls.Options.model_fields)
                raise ValueError(f"the {cls.kind} driver has no option '{key}'{hint}")
        try:
            return cls.Options.model_validate(dict(options))
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].removeprefix("Value error, ")
            where = f"{first['loc'][0]}={first['input']!r}: " if first["loc"] else ""
            raise ValueError(f"{where}{cause}") from None

    @abstractmethod
    def parse(self, line: bytes) -> Sequence[Record]:
        """Read one line, which comes without its ending."""

    def proves_start(self, line: bytes) -> bool:
        """Whether `parse` is safe on this line even if its first bytes were missed."""
        return False

    def proves_end(self, line: bytes) -> bool:
        """Whether `parse` is safe on this line even if its last bytes were missed."""
        return False

    def flush(self) -> Sequence[Record]:
        """Give up what was held back for a later line, because the stream has ended."""
        return ()

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        """Whether text that starts like this comes from this kind of instrument."""
        return False


def nearest_hint(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    words = sorted(known)
    if nearest := get_close_matches(word.lower(), words, n=1):
        return f"; did you mean '{nearest[0]}'?"
    return f"; known: {', '.join(words)}" if words else ""
