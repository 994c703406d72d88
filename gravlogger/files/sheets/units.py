"""Units as they are written in headings and cells, with their size in our own unit."""

import re
import unicodedata

Units = dict[str, float]


def _units(spellings: dict[float, str]) -> Units:
    return {word: size for size, words in spellings.items() for word in words.split()}


LENGTH = _units(
    {
        1.0: "m meter meters metre metres masl mamsl mmsl м",
        0.01: "cm см",
        0.001: "mm мм",
        1000.0: "km км",
        0.3048: "ft feet foot ftasl ftamsl ftmsl",
        1200 / 3937: "usft ftus",
        0.0254: "inch inches in",
    }
)
GRAVITY = _units(
    {
        1.0: "mgal mgals milligal milligals мгал",
        0.001: "ugal ugals microgal microgals mugal мкгал",
        1000.0: "gal gals cms2",
        0.1: "gu ums2 unkg",
        0.0001: "nms2",
        100_000.0: "ms2",
    }
)
GRADIENT = {
    gravity + length: GRAVITY[gravity] / LENGTH[length]
    for gravity in GRAVITY
    for length in ("m", "cm", "ft")
} | _units({0.0001: "e eotvos"})
PRESSURE = _units(
    {
        1.0: "hpa mbar mb millibar",
        10.0: "kpa",
        0.01: "pa",
        1.333224: "mmhg torr",
        33.86389: "inhg",
    }
)
DENSITY = _units({1.0: "gcm3 gcc tm3 mgm3", 0.001: "kgm3"})
DIAL = _units({1.0: "cu counterunits units div divisions sd skt dial counter"})
_DEGREES = "deg degree degrees dd decdeg decimaldegrees decimal dec dms ddm dm"
LATITUDE = _units({1.0: f"{_DEGREES} n degn north degreesnorth", -1.0: "s degs south degreessouth"})
LONGITUDE = _units({1.0: f"{_DEGREES} e dege east degreeseast", -1.0: "w degw west degreeswest"})
ANY = LENGTH | GRAVITY | GRADIENT | PRESSURE | DENSITY | DIAL | LATITUDE | LONGITUDE


def words_of(text: str) -> list[str]:
    """Lower-case words without accents, with ``µ`` as ``u`` and ``°`` as ``deg``."""
    text = unicodedata.normalize("NFKD", text.replace("°", " deg ")).casefold().replace("μ", "u")
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", text))


def unit_key(text: str) -> str:
    """The same key for ``nm/s²``, ``nm s-2`` and ``nm_per_s2``."""
    return "".join(word for word in words_of(text) if word != "per")
