"""Ocean loading coefficients for gravity, in the BLQ form of the Onsala loading service.

A site is a name and six rows of eleven numbers: three of amplitudes and three of phase lags.
Gravity is the first of each three. Lines that start with ``$$`` are comments.
"""

import re
from math import nan

from gravlogger.errors import InputError
from gravlogger.files.decoding import Text
from gravlogger.physics.geodesy import wrap_longitude
from gravlogger.physics.loading import BLQ_WAVES, LoadingSite
from gravlogger.survey.contents import Contents

# Wide numbers may touch, as in 53.3-137.3.
_NUMBER = re.compile(r"[-+]?(?:\d{1,6}\.?\d{0,9}|\.\d{1,9})(?:[eE][-+]?\d\d?)?(?![\d.])")
_POSITION = re.compile(r"lon/lat:\s*([-+]?\d+(?:\.\d*)?)\s+([-+]?\d+(?:\.\d*)?)", re.IGNORECASE)
_SCALE = re.compile(r"scf=\s*(\d\.\d+e[-+]\d\d)")
_UNITS_MGAL = {"nm/s": 1e-4, "µgal": 1e-3, "μgal": 1e-3, "ugal": 1e-3, "microgal": 1e-3}
_ROWS = 6


def is_blq(text: Text) -> bool:
    commented = any(line.lstrip().startswith("$$") for line in text.head)
    rows = [each for line in text.head if line.strip() and (each := len(_row(line))) != 1]
    whole = rows.count(len(BLQ_WAVES))
    bare = text.name.lower().endswith(".blq") or whole == _ROWS * rows.count(0)
    return (commented and "loading" in "".join(text.head).lower()) or (
        whole >= _ROWS and (commented or bare)
    )


def read_blq(text: Text) -> Contents:
    contents = Contents("ocean loading coefficients")
    name, comments, header = "", "", ""
    rows: list[list[float]] = []
    number = 0
    for number, line in enumerate(text.lines(), 1):
        if not (line := line.strip()):
            continue
        row = _row(line)
        if line.startswith("$$"):
            comments = comments[-10_000:] + line.lower() + "\n"
        elif rows or len(row) > 3:
            if len(row) != len(BLQ_WAVES) or not name:
                raise _broken(text, number)
            rows.append(row)
            if len(rows) == _ROWS:
                place = f"{text.name}, line {number - _ROWS + 1}"
                contents.loading.append(_site(place, name, rows, header, comments))
                name, rows, comments = "", [], ""
        elif sum(bool(_NUMBER.fullmatch(word)) for word in line.split()) > len(BLQ_WAVES) / 2:
            raise _broken(text, number)
        else:
            name, header, comments = line, (header + comments)[:10_000], ""
    if rows or not contents.loading:
        raise _broken(text, number)
    return contents


def _broken(text: Text, line: int) -> InputError:
    return InputError(
        f"{text.name}, line {line}: a site of a BLQ file needs its name and {_ROWS} rows of "
        f"{len(BLQ_WAVES)} numbers: give the file as the loading service sent it"
    )


def _row(line: str) -> list[float]:
    line = line.replace(",", ".")
    return [] if _NUMBER.sub("", line).strip() else [*map(float, _NUMBER.findall(line))]


def _site(place: str, name: str, rows: list[list[float]], header: str, own: str) -> LoadingSite:
    if "grav" not in own and not re.search(r"loading\W+grav", header):
        raise InputError(
            f"{place}: nothing says that these loading coefficients are for gravity, and those for "
            "displacement look the same: give the loading service's whole file for gravity"
        )
    amplitudes = re.search("amplitudes.*", header)
    sizes = [size for unit, size in _UNITS_MGAL.items() if amplitudes and unit in amplitudes[0]]
    if (scale := _SCALE.search(own)) and float(scale[1]):
        sizes.insert(0, 1 / float(scale[1]))
    if not sizes or not all(0 <= each * sizes[0] < 0.1 for each in rows[0]):
        raise InputError(
            f"{place}: the amplitudes have no known unit, or are not possible in it: give the "
            "loading service's whole file, with its header"
        )
    position = _POSITION.search(own)
    turned_deg = 180 if re.search(r"gravity[^\n]*positive down", header) else 0
    return LoadingSite(
        name,
        float(position[2]) if position else nan,
        float(wrap_longitude(float(position[1]))) if position else nan,
        tuple(each * sizes[0] for each in rows[0]),
        tuple(each + turned_deg for each in rows[3]),
    )
