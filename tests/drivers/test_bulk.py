"""Reading a dump in bulk gives exactly what reading it line by line gives."""

import random
from dataclasses import astuple, fields

import pytest

from gravlogger_drivers import Decoder, Reading, bulk, make_driver
from tests.drivers.streams import STREAMS, cg5_header, cg5_row

DUMPS = ["cg3", "cg5", "cg6", "cg6_lynx", "burris"]


def line_by_line(kind, data, options):
    decoder, rows, remarks = Decoder(make_driver(kind, options)), [], []
    lines = data.splitlines(keepends=True)
    for number, line in enumerate(lines, 1):
        for record in decoder.feed(line) + (decoder.finish() if number == len(lines) else []):
            if isinstance(record, Reading):
                rows.append(repr((*astuple(record), number)))
            else:
                remarks.append(repr((number, record)))
    return rows, remarks


def in_bulk(kind, data, options):
    rows, remarks = [], []
    for block in bulk.read_dump(make_driver(kind, options), data):
        names = [*(field.name for field in fields(Reading)), "line"]
        rows += map(repr, zip(*(block.columns[name].tolist() for name in names), strict=True))
        remarks += map(repr, block.remarks)
    assert block.done_bytes == len(data)
    return rows, remarks


def assert_same(kind, data, **options):
    assert in_bulk(kind, data, options) == line_by_line(kind, data, options)


@pytest.mark.parametrize("kind", DUMPS)
def test_real_dumps_read_the_same_in_small_blocks(shared, kind, monkeypatch):
    monkeypatch.setattr(bulk, "_BLOCK_BYTES", 20_000)
    for path in (shared / "data" / kind).iterdir():
        assert_same(kind, path.read_bytes())


@pytest.mark.parametrize("kind", ["cg5", "cg6", "cg6_lynx"])
def test_the_driver_sees_only_the_first_row_of_a_series(kind):
    driver, seen = make_driver(kind), []
    parse = driver.parse
    driver.parse = lambda line: seen.append(line.decode()) or parse(line)
    (block,) = bulk.read_dump(driver, STREAMS[kind].data)
    assert len(block.columns["line"]) == 10
    assert sum(row.rstrip() in seen for row in STREAMS[kind].rows) == 1


@pytest.mark.parametrize("kind", DUMPS)
@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n"])
def test_any_ending_and_an_overridden_clock_read_the_same(kind, ending):
    data = STREAMS[kind].data.replace(b"\r\n", ending)
    assert_same(kind, data.rstrip())
    assert_same(kind, data, gmt_diff_h=3)


def test_a_first_tide_of_zero_does_not_hide_that_the_tide_is_off():
    rows = cg5_row().replace(" 0.050", " 0.000") + cg5_row(1) + cg5_row(2)
    assert_same("cg5", (cg5_header(tide="NO") + rows).encode())


@pytest.mark.parametrize("kind", ["cg5", "cg6", "cg6_lynx"])
def test_damaged_rows_read_the_same(kind):
    stream, rng = STREAMS[kind], random.Random(5)
    for _ in range(300):
        row = stream.rows[5]
        at = rng.randrange(len(row))
        new = rng.choice(["", "0", "9", "-", " ", "\t", ":", ".", "#", "x", ",", '"'])
        changed = row[:at] + new + row[at + rng.randrange(2) :]
        text = stream.header + "".join(stream.rows[:5]) + changed * rng.choice([1, 3]) + row
        bulk_rows, bulk_remarks = in_bulk(kind, text.encode(), {})
        rows, remarks = line_by_line(kind, text.encode(), {})
        assert bulk_rows == rows, changed
        # The receiver's height is compared with the typed one in the first row of a series alone.
        assert [r for r in remarks if r not in bulk_remarks and "typed height" not in r] == []
