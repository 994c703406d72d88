"""Lines of the form ``$body*hh``, where hh is the XOR of the body's bytes in hexadecimal."""

import re
from functools import reduce
from operator import xor

_CHECKSUM = re.compile(rb"[0-9A-Fa-f]{2} *")


def checked_body(sentence: bytes) -> bytes:
    """What lies between a leading ``$``, if any, and the ``*``. Raise ValueError if damaged."""
    body, star, checksum = sentence.removeprefix(b"$").rpartition(b"*")
    if not star or not _CHECKSUM.fullmatch(checksum):
        raise ValueError("the checksum is missing or cut short")
    # A NUL leaves the XOR as it was.
    if reduce(xor, body, 0) != int(checksum, 16) or b"\0" in body:
        raise ValueError("the checksum is wrong")
    return body
