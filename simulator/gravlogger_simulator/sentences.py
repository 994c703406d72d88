"""NMEA 0183 framing, which the Askania's readout uses too."""

from functools import reduce
from operator import xor


def sentence(fields: str) -> bytes:
    body = fields.encode()
    return b"$%b*%02X\r\n" % (body, reduce(xor, body))
