"""What the crew is told about a doubtful reading, station or file."""

from dataclasses import dataclass
from math import nan


@dataclass(frozen=True, slots=True)
class Advice:
    kind: str
    message: str
    """What is wrong, the evidence, and what to do."""
    station: str = ""
    time_s: float = nan
