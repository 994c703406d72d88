"""Tells crews apart by the origins of their entries, also where one survey was copied."""

from collections import defaultdict

import numpy as np

from gravlogger.survey.arrays import Integers, codes
from gravlogger.survey.occupations import Occupations


def branch_name(parent: str, number: int, digest: str) -> str:
    """The origin of a copy's entries from ``number`` on, where they differ from the parent's."""
    return f"{digest}~{number}~{parent}"


def fork_of(origin: str) -> tuple[str, int] | None:
    """A branch's parent and the number at which they part."""
    if origin.count("~") < 2:
        return None
    _, number, parent = origin.split("~", 2)
    return parent, int(number)


def root_of(origin: str) -> str:
    return origin.rpartition("~")[2]


def crew_numbers(occupations: Occupations) -> Integers:
    """Two crews' meters are two instruments, even under one name, and share no run.

    A crew goes on across a fork if only one copy went on with its meter.
    """
    origins, names = codes(occupations.origin)
    crews = np.where(occupations.opened, origins, -1)
    if len(set(crews.tolist()) - {-1}) < 2:
        return np.zeros_like(crews)
    if any(map(fork_of, names)):
        for meter in set(occupations.meter[occupations.opened].tolist()):
            rows = np.flatnonzero(occupations.opened & (occupations.meter == meter))
            crews[rows] = _across_forks(origins[rows], occupations.entry[rows], names)
    return crews


def _across_forks(origins: Integers, entries: Integers, names: list[str]) -> Integers:
    branches = defaultdict(list)
    for code in set(origins.tolist()):
        if fork := fork_of(names[code]):
            branches[fork].append(origins == code)
    crews = origins.copy()
    for spare, (parent, number) in enumerate(sorted(branches, key=lambda f: f[1]), len(names)):
        of_parent = origins == (names.index(parent) if parent in names else -1)
        before, after = of_parent & (entries < number), of_parent & (entries >= number)
        if after.any():
            crews[after] = spare
        elif before.any() and len(branches[parent, number]) == 1:
            crews[branches[parent, number][0]] = crews[before][-1]
    return crews
