"""What holds for every driver, however its bytes are split, joined or damaged."""

import json
import random
import re
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gravlogger_drivers import Decoder, Driver, LineFramer, Reading, Skipped
from gravlogger_drivers.framing import MAX_LINE_BYTES
from gravlogger_drivers.registry import BUILT_IN
from tests.drivers.streams import STREAMS, only, values

FREE_TEXT = {"cg6": len("P107"), "burris": len("rg137 abc B44")}
"""How far into a row a cut leaves only what could be part of a name."""
every_stream = pytest.mark.parametrize("stream", STREAMS.values(), ids=STREAMS)


def run(stream, *pieces):
    decoder = stream.decoder()
    return [record for piece in pieces for record in decoder.feed(piece)] + decoder.finish()


def split_at(stream, row):
    """The bytes before a row, the row without its ending, and the bytes after it."""
    line = stream.rows[row].rstrip("\r\n")
    before = stream.header + "".join(stream.rows[:row])
    return before.encode(), line.encode(), stream.data[len(before) + len(line) :]


def test_every_built_in_driver_has_a_stream():
    assert {stream.kind for stream in STREAMS.values()} == set(BUILT_IN)


@every_stream
def test_a_clean_stream_loses_nothing(stream):
    records = run(stream, stream.data)
    assert len(values(records)) == (5 if stream.kind == "nmea" else 10)
    assert len(records) == len(values(records))


@every_stream
def test_a_byte_at_a_time_gives_the_same_records(stream):
    data = stream.data
    assert repr(run(stream, *(data[i : i + 1] for i in range(len(data))))) == repr(
        run(stream, data)
    )


@every_stream
@given(seed=st.integers(0, 2**32))
def test_a_noisy_stream_joined_anywhere_gives_the_same_records_in_any_pieces(stream, seed):
    rng, data = random.Random(seed), bytearray(stream.data)
    for _ in range(3):
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(4)] = rng.choice([b"\0", b"\r", b"\n", rng.randbytes(3)])
    data = bytes(data[rng.randrange(len(data) // 2) :])
    cuts = [0, *sorted(rng.choices(range(len(data)), k=40)), len(data)]
    whole, split = stream.decoder(), stream.decoder()
    whole.connected(mid_line_possible=True)
    split.connected(mid_line_possible=True)
    records = [record for start, end in pairwise(cuts) for record in split.feed(data[start:end])]
    assert repr(records + split.finish()) == repr(whole.feed(data) + whole.finish())


@every_stream
@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n" + b"\0" * 5000, b"\r\r\n\n"])
def test_line_endings_and_nuls_between_lines_change_nothing(stream, ending):
    data = stream.data.replace(b"\r\n", b"\n").replace(b"\n", ending)
    assert repr(run(stream, data)) == repr(run(stream, stream.data))


@every_stream
def test_a_checkpoint_through_json_changes_nothing(stream):
    data, records, state = stream.data, [], stream.decoder().state()
    for start in range(0, len(data), 23):
        decoder = stream.decoder()
        decoder.restore(json.loads(json.dumps(state, allow_nan=False)))
        records += decoder.feed(data[start : start + 23])
        state = decoder.state()
    assert repr(records + decoder.finish()) == repr(run(stream, data))


@every_stream
@pytest.mark.parametrize("row", [0, 6])
def test_joining_at_any_offset_gives_no_wrong_reading_and_loses_no_later_one(stream, row):
    before, line, after = split_at(stream, row)
    whole = values(run(stream, stream.data))
    first = len(values(run(stream, before)))
    for offset in range(len(line) + 2):
        decoder = stream.decoder()
        records = decoder.feed(before + line[:7])
        decoder.connected(mid_line_possible=True)
        records += decoder.feed((line + after)[offset:]) + decoder.finish()
        assert values(records) in (whole, whole[:first] + whole[first + 1 :]), offset
        if offset == 0:
            assert values(records) == whole


@every_stream
def test_a_file_cut_anywhere_gives_no_wrong_reading(stream):
    before, line, _ = split_at(stream, 8)
    whole = run(stream, before + line + b"\n")
    for length in range(len(line)):
        records = run(stream, before + line[:length])
        assert values(records) in (values(whole), values(whole)[:-1]), length
        longitudes = {repr(reading.longitude) for reading in only(Reading, records)}
        assert longitudes <= {"nan", *(repr(r.longitude) for r in only(Reading, whole))}
    assert values(run(stream, before + line)) == values(whole)


@every_stream
def test_a_line_with_a_foreign_byte_or_a_cut_gives_no_wrong_reading(stream):
    before, line, after = split_at(stream, 6)
    whole = set(values(run(stream, stream.data)))
    station = getattr(run(stream, stream.data)[0], "station", "")
    rng = random.Random(1)
    for at in range(1, len(line)):
        noise = rng.choice([b"\0", b"\xb5", b"\xff", b"\x01", b"\0\0\0"])
        for damaged in (
            line[:at] + noise + line[at:] + after,
            line[:at] + noise + line[at + 1 :] + after,
            line[:at] + after,
            line[:at] + after.lstrip(b"\r\n"),
        ):
            found = set(values(run(stream, before + damaged)))
            if damaged == line[:at] + after.lstrip(b"\r\n") and at <= FREE_TEXT.get(stream.kind, 0):
                # Nothing shows that a piece of a name has joined the next row's. The numbers hold.
                found = {re.sub("'.*'", repr(station), value) for value in found}
            assert found <= whole, damaged[:250]
            assert len(found) >= len(whole) - 2


@pytest.mark.parametrize("name", ["aliod", "aliod_short_prefix", "voltmeter", "askania", "nmea"])
def test_lost_bytes_give_no_wrong_reading(name):
    stream = STREAMS[name]
    before, line, after = split_at(stream, 6)
    whole = set(values(run(stream, stream.data)))
    for at in range(len(line)):
        for lost in (1,) if stream.checksummed else (1, 2, 5, 9):
            damaged = line[:at] + line[at + lost :]
            assert set(values(run(stream, before + damaged + after))) <= whole, damaged


@pytest.mark.parametrize("name", [name for name, s in STREAMS.items() if s.checksummed])
def test_a_flipped_bit_is_caught_by_the_checksum(name):
    stream = STREAMS[name]
    before, line, after = split_at(stream, 6)
    whole = set(values(run(stream, stream.data)))
    for at in range(len(line)):
        damaged = line[:at] + bytes([line[at] ^ 1 << at % 7]) + line[at + 1 :]
        assert set(values(run(stream, before + damaged + after))) <= whole, damaged


@every_stream
def test_random_noise_gives_no_number_and_the_stream_recovers(stream):
    noise = random.Random(2).randbytes(20_000)
    before, line, after = split_at(stream, 6)
    records = run(stream, before + noise + b"\n" + line + after)
    assert values(records) == values(run(stream, stream.data))
    assert not any("could not read" in skipped.reason for skipped in only(Skipped, records))


@pytest.mark.parametrize("name", ["aliod", "askania", "nmea"])
def test_a_line_that_follows_endless_noise_is_kept(name):
    stream = STREAMS[name]
    records = run(stream, *[b"\xfe" * 1000] * 100, stream.data)
    assert values(records) == values(run(stream, stream.data))
    assert "baud rate" in records[0].reason


@given(
    st.lists(st.sampled_from([b"a", b"\0", b"\r", b"\n", b"b" * 3000, b"\0" * 3000]), max_size=12)
)
def test_framing_is_bounded_and_does_not_depend_on_the_pieces(pieces):
    whole, framer, lines = LineFramer(), LineFramer(), []
    for piece in pieces:
        lines += framer.feed(piece)
        assert len(framer.pending) <= MAX_LINE_BYTES + 3
    assert (lines, framer.flush()) == (whole.feed(b"".join(pieces)), whole.flush())


def test_a_driver_that_raises_gives_a_skipped_line():
    class Faulty(Driver):
        kind = "faulty"

        def parse(self, line):
            return [Reading(1 / int(line), 0.0)]

    first, second = Decoder(Faulty({})).feed(b"0\n4\n")
    assert "ZeroDivisionError" in first.reason
    assert second.meter_value == 0.25
