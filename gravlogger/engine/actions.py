"""Everything that can be done to a survey. An action is stored, and sent to the daemon, as JSON."""

import hashlib
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)

from gravlogger.errors import InputError
from gravlogger.survey.settings import describe_invalid
from gravlogger.survey.settings.corrections import Latitude, Longitude
from gravlogger.survey.settings.section import Density

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Error = Annotated[float, Field(ge=0)]
InstrumentHeight = Annotated[float, Field(ge=-100, le=100)]
KINDS: dict[str, type["Action"]] = {}


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Action(_Part):
    kind: ClassVar[str]
    by_operator: ClassVar[bool] = True
    """Otherwise the program records it for itself, and it cannot be undone."""

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    def encode(self) -> bytes:
        return self.model_dump_json(exclude_defaults=True).encode()

    def as_request(self) -> dict[str, Any]:
        return {"kind": self.kind, **self.model_dump(mode="json", exclude_defaults=True)}


class MeterAction(Action):
    meters: tuple[Name, ...] = ()
    """A request may leave them out, or name one as ``meter``. The journal always lists them."""

    @model_validator(mode="before")
    @classmethod
    def _one_meter(cls, given: Any) -> Any:
        if isinstance(given, dict) and "meter" in given:
            given = dict(given)
            if (meter := given.pop("meter")) is not None:
                given["meters"] = [meter]
        return given


class Open(MeterAction):
    kind = "open"
    station: Name
    dial_cu: float | None = None
    without_dial: tuple[Name, ...] = ()
    """Those of the meters for which the dial value is not meant."""
    instrument_height_m: InstrumentHeight | None = None


class Dial(MeterAction):
    kind = "dial"
    dial_cu: float


class Read(MeterAction):
    """A reading by eye."""

    kind = "read"
    value: float


class Height(MeterAction):
    kind = "height"
    instrument_height_m: InstrumentHeight


class Close(MeterAction):
    kind = "close"
    same_dial: bool = False
    """The operator confirms that the dial still stands where it did at the last station."""


class Run(MeterAction):
    """The open occupation, or else the next, starts a new run."""

    kind = "run"


class Tare(MeterAction):
    """The open occupation, or else the next, is the first after a step."""

    kind = "tare"


class Operator(Action):
    kind = "operator"
    name: Name


class Note(Action):
    kind = "note"
    text: Annotated[str, StringConstraints(min_length=1, max_length=4000)]
    station: str = ""


class Place(Action):
    """What the operator says about a station. It outranks every other source."""

    kind = "place"
    station: Name
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    height_m: Annotated[float, Field(ge=-12_000, le=12_000)] | None = None
    position_sd_m: Error | None = None
    height_sd_m: Error | None = None
    base: bool | None = None
    gravity_mgal: float | None = None
    gravity_sd_mgal: Error | None = None
    gradient_mgal_per_m: Annotated[float, Field(gt=0, lt=2)] | None = None
    density: Density | None = None


class Hammer(Action):
    kind = "hammer"
    station: Name
    zones: str


class Rename(Action):
    """Gives everything recorded so far under one name another."""

    kind = "rename"
    station: Name
    to: Name


class Target(_Part):
    """An entry: one that opens an occupation, starts a file, or brings readings."""

    origin: str
    entry: int
    meter: str | None = None
    indexes: tuple[int, ...] | None = None
    """Only these of its readings."""


class Amend(Action):
    """Changes readings or occupations."""

    kind = "amend"
    targets: Annotated[tuple[Target, ...], Field(min_length=1)]
    about: str = ""
    """The targets in words, for the list of edits."""
    station: Name | None = None
    rejected: bool | None = None
    tare: bool | None = None
    new_run: bool | None = None
    dial_cu: float | None = None
    instrument_height_m: InstrumentHeight | None = None
    shift_s: Annotated[float, Field(ge=-4e9, le=4e9)] | None = None
    """Added to their times."""


class Undo(Action):
    kind = "undo"
    origin: str = ""
    entry: int = 0
    """A request may leave it out, for the operator's last action."""


class Set(Action):
    kind = "set"
    values: dict[str, Any]
    from_now: bool = False
    """A meter's kind is for new links alone, and does not reinterpret earlier bytes."""


class ImportedFile(_Part):
    name: str
    sha256: str
    entries: Annotated[tuple[int, ...], Field(min_length=1)]
    """Its pieces, which have the import's origin."""

    def check(self, data: bytes) -> None:
        if hashlib.sha256(data).hexdigest() != self.sha256:
            raise InputError(f"{self.name}: the survey's copy is damaged: import the file again")


class Import(Action):
    kind = "import"
    files: tuple[ImportedFile, ...]
    options: dict[str, Any] = {}
    """Settings for reading these files alone."""
    values: dict[str, Any] = {}
    """Settings for the survey, as a settings file gives them."""


class Clock(Action):
    """UTC = system time + offset, for this origin's entries from ``first`` to ``last``.

    With no ``last`` it holds until the computer or the daemon starts again.
    """

    kind = "clock"
    first: int
    last: int | None = None
    offset_s: float
    cause: str = ""


class Merge(Action):
    """This origin's later actions come after every action of a lower generation."""

    kind = "merge"
    by_operator = False
    generation: int
    names: tuple[str, ...] = ()


class Daemon(Action):
    kind = "daemon"
    by_operator = False
    event: Literal["started", "stopped"]
    version: str = ""


class Link(Action):
    kind = "link"
    by_operator = False
    source: str
    state: Literal["connected", "lost"]
    driver: str = ""
    port: str = ""
    mid_line_possible: bool = False
    continues: bool = False
    """The bytes go on where the last link's ended, as in a file that grows."""
    cause: str = ""
    identity: str = ""
    """Of a USB adapter, by which it is found again under another name."""
    offset: int = 0
    """How many bytes of a growing file had been taken by then."""


class Terrain(Action):
    """Terrain corrections, which cannot be computed again without the model's file."""

    kind = "terrain"
    by_operator = False
    results: tuple[dict[str, Any], ...]


def parse_action(request: Mapping[str, Any]) -> Action:
    fields = dict(request)
    kind = fields.pop("kind", None)
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"there is no action '{kind}'")
    try:
        return KINDS[kind].model_validate(fields)
    except ValidationError as error:
        raise InputError(describe_invalid(error)) from None


def decode_action(kind: str, data: bytes) -> Action:
    try:
        return KINDS[kind].model_validate_json(data)
    except (KeyError, ValidationError):
        raise InputError(f"an entry of kind '{kind}' cannot be read") from None
