"""Columns as compressed bytes: a line of JSON, then the numeric columns that vary."""

import json
import zlib
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, TypeVar, cast

import numpy as np

from gravlogger.survey.columns import Columns

Packed = TypeVar("Packed", bound=Columns)
_UNPACKED_LIMIT_BYTES = 64 * 2**20


def pack(columns: Columns) -> bytes:
    plain: dict[str, Any] = {}
    binary = {}
    for name, values in columns.as_dict().items():
        if values.dtype.kind == "O":
            listed = values.tolist()
            plain[name] = listed[0] if len(set(listed)) == 1 else listed
        elif values.tobytes() == values[:1].tobytes() * len(values):
            plain[name] = values[0].item()
        else:
            binary[name] = values.astype("<f8").tobytes()
    head = json.dumps({"count": len(columns), "plain": plain, "binary": list(binary)})
    return zlib.compress(b"".join([head.encode(), b"\n", *binary.values()]), 1)


def unpack(kind: type[Packed], data: bytes) -> Packed:
    return cast(Packed, _unpack(cast(Hashable, kind), data))


# Neighbouring occupations lie in the same block.
@lru_cache(maxsize=4)
def _unpack(kind: type[Columns], data: bytes) -> Columns:
    text, _, body = zlib.decompressobj().decompress(data, _UNPACKED_LIMIT_BYTES).partition(b"\n")
    head = json.loads(text)
    numbers = np.frombuffer(body, "<f8").reshape(len(head["binary"]), head["count"])
    found = head["plain"] | dict(zip(head["binary"], numbers, strict=True))
    # A block in the journal may come from a version with other columns.
    return kind.of(head["count"], **{name: found[name] for name in kind.blanks() if name in found})
