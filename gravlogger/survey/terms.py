"""The terms of the error budget, and lists of them as text."""

from collections.abc import Mapping

import numpy as np

from gravlogger.survey.arrays import Flags, Texts, texts

GRAVITY_TERMS = ("reading", "setup", "drift", "tide", "scale", "base")
TERMS = (*GRAVITY_TERMS, "height", "position", "terrain", "density")


def word_lists(marks: Mapping[str, Flags]) -> Texts:
    """For each row, the words that are marked in it, separated by blanks."""
    code = np.sum([marked * (1 << bit) for bit, marked in enumerate(marks.values())], axis=0)
    found = np.flatnonzero(np.bincount(code))
    lists = np.empty(1 << len(marks), dtype=object)
    lists[found] = texts(
        " ".join(word for bit, word in enumerate(marks) if each >> bit & 1) for each in found
    )
    return np.asarray(lists[code])


def marks_of(lists: Texts, words: tuple[str, ...]) -> dict[str, Flags]:
    """For each word, the rows whose list holds it."""
    rows = lists.tolist()
    codes = {
        text: sum(1 << bit for bit, word in enumerate(words) if word in text.split())
        for text in set(rows)
    }
    code = np.fromiter(map(codes.__getitem__, rows), dtype=np.int64, count=len(rows))
    return {word: (code >> bit & 1).astype(bool) for bit, word in enumerate(words)}
