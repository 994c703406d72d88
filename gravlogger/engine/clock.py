"""UTC from an entry's system time, through the clock entries of its origin."""

from typing import NamedTuple

import numpy as np

from gravlogger.survey.arrays import Floats, Integers

ENDLESS = 2**62
"""Stands for the last entry of something that has not ended."""


class Offset(NamedTuple):
    first: int
    last: int
    offset_s: float


def offsets_within(offsets: list[Offset], first: int, last: int) -> tuple[Offset, ...]:
    """Those that touch a range of entries, cut to it, so that later ones leave it unchanged."""
    return tuple(
        Offset(max(each.first, first), min(each.last, last), each.offset_s)
        for each in offsets
        if each.first <= last and each.last >= first
    )


def offset_s(offsets: tuple[Offset, ...] | list[Offset], entries: Integers) -> Floats:
    """What to add to the system time of each entry. The latest word on an entry holds."""
    added_s = np.zeros(len(entries))
    for each in offsets:
        added_s[(entries >= each.first) & (entries <= each.last)] = each.offset_s
    return added_s


def offset_at_s(offsets: tuple[Offset, ...] | list[Offset], entry: int) -> float:
    return next((o.offset_s for o in reversed(offsets) if o.first <= entry <= o.last), 0.0)
