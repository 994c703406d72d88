"""What a column's heading says: which of our columns it is, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache

from gravlogger.errors import InputError
from gravlogger.files.sheets import units
from gravlogger.files.sheets.units import unit_key, words_of
from gravlogger.files.sheets.vocabulary import SPELLINGS, TIME_COLUMNS, UNITS

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_HARMLESS = re.compile(
    r"in|per|(?:wgs|nad|navd|ngvd|egm|etrs|itrf|gda|nzvd|nzgd|igsn|epsg|utm|nztm)\d*|\d{2,5}"
    r"|a?msl|asl|orthometric|zone|\d\d?[ns]"
)
_ABOUT_TIME = re.compile(r"utc|gmt|ut|z|local|lt|iso|decimal|hours?|\d+|[ymdhs]+|[a-z]{1,3}[sde]t")
_IDLE_WORDS = frozenset(
    [
        "station",
        "stn",
        "site",
        "point",
        "gps",
        "dgps",
        "gnss",
        "rtk",
        "obs",
        "observed",
        "measured",
        "surveyed",
        "value",
        "of",
        "the",
        "at",
        "mark",
        "ground",
        "mean",
        "average",
        "avg",
        "final",
        "adjusted",
        "geodetic",
        "decimal",
        "wgs84",
    ]
)
_BY_USER, _OURS, _WORDY, _DOUBTFUL = -1, 0, 5, 10


@dataclass(frozen=True)
class Heading:
    name: str
    """Our name for the column."""
    text: str
    """As written, with the cell below it where the table has a row of units."""
    rank: int
    unit: str = ""
    """A key of the column's units, unless the heading holds something that we do not know."""
    index: int = 0
    repeat: int = 0
    """The 2 of ``Dial 2``, where a row holds several readings."""

    @property
    def size(self) -> float:
        """One of its units in ours."""
        return UNITS.get(self.name, {}).get(self.unit, 1.0)

    @property
    def has_strange_unit(self) -> bool:
        return bool(self.unit and UNITS.get(self.name) and self.unit not in UNITS[self.name])

    @property
    def is_doubtful(self) -> bool:
        return self.rank >= _DOUBTFUL

    @property
    def is_mapped(self) -> bool:
        return self.rank == _BY_USER

    def with_unit(self, text: str) -> "Heading":
        unit = self.unit or _unit_of(words_of(text), self.name)
        return _settled(replace(self, text=f"{self.text} ({text})", unit=unit))


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading | None:
    """Our column for a heading as it was written, or nothing if it is not known."""
    if len(text) > 80:
        return None
    text = " ".join(text.split())
    if numbered := re.fullmatch(r"(\D*?[^\W\d_])[ _#.]*([1-9])( ?[(\[].*)?", text):
        plain = read_heading(numbered[1] + (numbered[3] or ""))
        if plain and plain.name in ("reading", "reading_mgal", "dial", "time"):
            return replace(plain, text=text, repeat=int(numbered[2]))
    words = words_of(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text))
    outside = len(words_of(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", _BRACKETS.split(text)[0])))
    if words[:1] in (["utc"], ["gmt"]) and len(words) > 1 and words[1] in ("time", "date"):
        words = words[1:] + words[:1]
    for count in range(min(len(words), 5), 0, -1):
        if found := SPELLINGS.get("".join(words[:count])):
            name, rank = found
            rest = words[count:]
            unit = _unit_of(rest, name)
            if name in TIME_COLUMNS and all(map(_ABOUT_TIME.fullmatch, rest)):
                # Of a local and a UTC column, the one that needs no setting is better.
                in_utc = bool({"utc", "gmt"} & set(words))
                return Heading(name, text, _OURS if in_utc else rank, unit)
            if not rest or (name in UNITS and (not unit or unit in UNITS[name])):
                return _settled(Heading(name, text, _OURS if text.lower() == name else rank, unit))
            if count == outside:
                return Heading(name, text, rank + _DOUBTFUL, unit)
    telling = [word for word in words if word not in _IDLE_WORDS]
    plain = read_heading(" ".join(telling)) if telling != words else None
    if plain and plain.name in UNITS and len(telling[0]) > 1:
        return replace(plain, text=text, rank=plain.rank + _WORDY)
    return None


def sounds_like(text: str, name: str) -> bool:
    """One of the heading's words is a spelling of our column, and it is no other of ours."""
    words = [word for word in words_of(text[:80]) if len(word) > 2]
    return not read_heading(text) and any(SPELLINGS.get(word, ("",))[0] == name for word in words)


def mapping(ours: str, theirs: str) -> str:
    """The option that maps a column, as it is typed."""
    pair = f"{ours}={theirs}"
    return f"--column {pair}" if re.fullmatch(r"[\w=.-]+", pair) else f'--column "{pair}"'


def _unit_of(words: Sequence[str], name: str) -> str:
    if "".join(words) in UNITS.get(name, ()):
        return "".join(words)
    return "".join(word for word in words if not _HARMLESS.fullmatch(word))


def _settled(heading: Heading) -> Heading:
    """A unit settles whether a reading is the dial."""
    if heading.name == "reading" and heading.unit in units.GRAVITY:
        return replace(heading, name="reading_mgal")
    if heading.name == "reading" and heading.unit in units.DIAL:
        return replace(heading, name="dial")
    return heading


def read_headings(cells: Sequence[str], mapped: Mapping[str, str]) -> list[Heading]:
    """The headings that we know in a row. ``mapped`` is the ``columns`` setting."""
    found = {
        index: replace(heading, index=index)
        for index, cell in enumerate(cells)
        if (heading := read_heading(cell))
    }
    _settle_letters(cells, found)
    for ours, theirs in mapped.items():
        heading = our_heading(ours)
        if theirs.strip().lower() in ("", "none"):
            found = {index: each for index, each in found.items() if each.name != heading.name}
        elif (index := _find_column(cells, theirs)) is not None:
            found[index] = _as_mapped(heading, cells[index].strip(), index)
    return [found[index] for index in sorted(found)]


def numbered_headings(mapped: Mapping[str, str]) -> list[Heading]:
    """The columns that the settings name by number, which need no header."""
    return [
        _as_mapped(our_heading(ours), f"column {theirs}", int(theirs) - 1)
        for ours, theirs in mapped.items()
        if re.fullmatch("[1-9][0-9]{0,2}", theirs)
    ]


def our_heading(ours: str) -> Heading:
    """The left side of ``--column OURS=THEIRS``, which must be known."""
    if heading := read_heading(ours):
        return heading
    nearest = get_close_matches(ours, {name for name, _ in SPELLINGS.values()}, 1, 0)[0]
    raise InputError(f"columns.{ours}: there is no column '{ours}'; did you mean '{nearest}'?")


def _find_column(cells: Sequence[str], theirs: str) -> int | None:
    for same in (str.strip, unit_key, lambda text: unit_key(_BRACKETS.sub("", text))):
        keys = [same(cell) for cell in cells]
        if same(theirs) and same(theirs) in keys and not theirs.isdecimal():
            return keys.index(same(theirs))
    numbers = [str(index + 1) for index in range(len(cells))]
    return numbers.index(theirs) if theirs in numbers else None


def _as_mapped(ours: Heading, text: str, index: int) -> Heading:
    """A unit in their heading holds. Otherwise ours may name one, as in ``height_ft=Z``."""
    words = words_of(text)
    endings = ("".join(words[start:]) for start in range(1, len(words)))
    unit = next((each for each in endings if each in UNITS.get(ours.name, ())), ours.unit)
    return _settled(Heading(ours.name, text, _BY_USER, unit, index))


def _settle_letters(cells: Sequence[str], found: dict[int, Heading]) -> None:
    """Among the parts of a date, ``h`` is no height, and ``mm`` is a month unless hours precede."""
    keys = [unit_key(cell) if len(cell) < 8 else "" for cell in cells]
    names = {heading.name for heading in found.values()}
    if not ({"year", "hour", "minute"} & names or {"d", "m"} <= set(keys) or "mm" in keys):
        return
    previous = ""
    for index, key in enumerate(keys):
        following = keys[index + 1 : index + 2]
        name = {
            "m": "minute" if previous == "hour" else "month",
            "mm": "minute" if previous == "hour" else "month",
            "d": "day",
            "y": "year" if "x" not in keys else "",
            "h": "hour" if following in (["m"], ["mm"], ["min"], ["minute"]) else "",
            "std": "hour" if following == ["min"] else "",
            "s": "second" if previous == "minute" else "",
        }.get(key)
        if name:
            found[index] = Heading(name, cells[index], _DOUBTFUL, index=index)
        previous = found[index].name if index in found else ""
