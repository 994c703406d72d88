from gravlogger.engine.journal import BYTES
from tests.drivers.streams import CG6_HEADER, cg6_row
from tests.engine.crew import Crew


def test_rows_that_were_logged_without_their_header_are_known_again_in_the_dump():
    rows = "".join(cg6_row(number, station=f"S{number}") for number in range(3)).encode()
    crew = Crew("north", "cg6")
    crew.add(BYTES, "north", rows)
    crew.take(dump=CG6_HEADER.encode() + rows)
    assert crew.column("readings", "meter") == ["north"] * 3
    assert crew.column("files", "new_readings") == [0]
