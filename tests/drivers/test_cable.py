"""Every driver behind a real pseudo-terminal."""

import pytest

from gravlogger.daemon.transport import open_port
from tests.drivers.cable import Cable, read_exactly
from tests.drivers.streams import STREAMS, values


@pytest.mark.parametrize("stream", STREAMS.values(), ids=STREAMS)
def test_a_port_gives_the_same_records_as_the_bytes_themselves(stream):
    decoder, records = stream.decoder(), []
    driver = decoder.driver
    with Cable() as cable, open_port(cable.port, usual_baud=driver.baud) as link:
        decoder.connected(link.mid_line_possible)
        for line in stream.data.splitlines(keepends=True):
            if driver.poll:
                link.write(driver.poll)
                assert cable.receive() == b"MEAS:VOLT:DC?\n"
            for piece in line[:9], line[9:]:
                cable.send(piece)
                records += decoder.feed(read_exactly(link, len(piece)))
    assert len(values(records)) >= 5
    assert repr(records) == repr(stream.decoder().feed(stream.data))
