"""A seeded taste of the fuzzer's work, which also keeps its targets in running order."""

import random

import pytest

from gravlogger.files.sheets.vocabulary import SPELLINGS
from tests.fuzz.targets import SEEDS, feed

PIECES = [
    b"",
    b"\n",
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"-",
    b".",
    b":",
    b"\0",
    b"\xb5",
    b"9" * 30,
    b"e9",
]


@pytest.mark.parametrize("number", range(len(SEEDS)))
def test_a_damaged_file_gives_sound_contents_or_a_message(number):
    chance, whole = random.Random(number), SEEDS[number].encode()
    for _ in range(15):
        start = chance.randrange(len(whole))
        feed(whole[:start] + chance.choice(PIECES) + whole[start + chance.randrange(4) :])
        feed(whole[:start])


NAMES = sorted({name for name, _ in SPELLINGS.values()})
CELLS = [
    *("", " ", "-", '"', "0", "1", "-0", "12", "1430", "45365.5", "1,234", "1.234", "979691.7"),
    *("1e308", "1e-320", "9" * 400, "nan", "inf", "²", "٣", "A", "#A", "B=1", "43°30'N", "1 ft"),
    *("2024-03-14", "3/4/24", "Mar", "08:00", "24:00", "2024-10-27 02:30", "2024-03-14T08:00Z"),
    *(
        "0001-01-01 00:00",
        "2199-12-31T23:59+14:00",
        "1710428940",
        "+99:99",
        "UTC",
        "mGal",
        "a/../b",
    ),
]


def odd_table(seed):
    """Sound columns, with others and with odd cells among them."""
    chance = random.Random(seed)
    sound = chance.choice(
        [
            {"station": "A", "time_utc": "2024-03-14 08:00", "reading": "1.5"},
            {"station": "A", "date": "2024-03-14", "time": "08:00", "dial 1": "1", "dial 2": "2"},
            {"station": "A", "year": "2024", "month": "3", "day": "4", "hour": "8", "dial": "1"},
            {"station": "A", "lat": "43", "lon": "76", "g": "979691.7"},
            {"station": "A", "x": "500000", "y": "0"},
            {"distance": "1", "anomaly": "2"},
            {"counter": "0", "mgal": "0", "factor": "1"},
        ]
    ) | {name: chance.choice(CELLS) for name in chance.sample(NAMES, chance.randrange(4))}
    rows = [list(sound)] + [
        [chance.choice(CELLS) if chance.random() < 0.2 else cell for cell in sound.values()]
        for _ in range(chance.randrange(5))
    ]
    return "\n".join(map(chance.choice(",;\t ").join, rows)).encode()


def test_odd_cells_in_any_column_give_sound_contents_or_a_message():
    for seed in range(200):
        feed(odd_table(seed))
