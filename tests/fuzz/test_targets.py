"""A seeded taste of the fuzzer's work, which also keeps its targets in running order."""

import random

import pytest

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
