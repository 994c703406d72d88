"""CPU time to read a million dump rows into columns: ``python -m benchmarks.dumps [ROWS]``."""

import sys
import time

from gravlogger_drivers import make_driver
from gravlogger_drivers.bulk import read_dump
from tests.drivers.streams import (
    CG6_HEADER,
    LYNX_HEADER,
    burris_row,
    cg5_header,
    cg5_row,
    cg6_row,
    lynx_row,
)

DUMPS = {
    "cg5": (cg5_header(), lambda n, station: cg5_row(n % 60, 3000 + n / 1e3, station)),
    "cg6": (CG6_HEADER, lambda n, station: cg6_row(n % 60, 3000 + n / 1e4, f"P{station}")),
    "cg6_lynx": (LYNX_HEADER, lambda n, _: lynx_row(n % 60, 3000 + n / 1e4)),
    "burris": ("", lambda n, _: burris_row(n % 60, n % 9999 / 1e3)),
}
CASES = [("cg5", 100), ("cg6", 100), ("cg6", 10), ("cg6", 1), ("cg6_lynx", None), ("burris", None)]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    print(f"kind      rows an occupation  CPU s for {count:,} rows")
    for kind, repeats in CASES:
        header, row = DUMPS[kind]
        rows = (row(n, 1 + n // (repeats or count) % 3000) for n in range(count))
        data = (header + "".join(rows)).encode()
        started_s = time.process_time()
        read = sum(len(block.columns["line"]) for block in read_dump(make_driver(kind), data))
        assert read == count
        print(f"{kind:9} {repeats or 'all':>18}  {time.process_time() - started_s:.1f}")


if __name__ == "__main__":
    main()
