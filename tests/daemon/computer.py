"""Runs gravlogger on a computer whose clock and USB adapters a test controls.

As a script this is gravlogger itself, except that the system's
time, its boot and its list of ports come from a file. No test may change the real ones.
"""

import json
import sys
import time
from pathlib import Path


class Computer:
    def __init__(self, folder):
        self._file, self._facts = folder / "computer.json", {}
        self.command = [sys.executable, __file__, str(self._file)]
        self.change(offset_s=0.0, boot="first", adapters={})

    def change(self, **facts):
        """``offset_s`` of the clock; ``boot``; ``adapters``, as identity by device."""
        self._facts |= facts
        new = self._file.with_suffix(".new")
        new.write_text(json.dumps(self._facts))
        new.replace(self._file)


def _run(file, arguments):
    from gravlogger.cli.main import main
    from gravlogger.daemon import ports
    from gravlogger.store import stamping

    def fact(name):
        return json.loads(file.read_text())[name]

    true_time = time.time
    time.time = lambda: true_time() + fact("offset_s")
    stamping._boot = lambda: fact("boot")
    ports.serial_ports = lambda: [
        ports.SerialPort(device, identity=identity) for device, identity in fact("adapters").items()
    ]
    main(arguments)


if __name__ == "__main__":
    _run(Path(sys.argv[1]), sys.argv[2:])
