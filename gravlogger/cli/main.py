"""The entry point: finds the commands, and turns errors into one line and an exit status."""

import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys

from gravlogger.cli import commands
from gravlogger.cli.app import app
from gravlogger.cli.output import tell
from gravlogger.errors import InputError


def load_commands() -> None:
    """Each module of ``commands`` adds its commands to the application as it is imported."""
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}")


def main(arguments: list[str] | None = None) -> None:
    # Our matrices are small, and an idle pool of threads costs start-up time and battery.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # We make many objects that last and few cycles, so collections, and the last, cost only time.
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Data sent to a file or a pipe is UTF-8 on every system.
        sys.stdout.reconfigure(
            encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace"
        )
    load_commands()
    try:
        try:
            app(arguments, prog_name="gravlogger")
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(1)
    except OSError as error:
        tell(f"error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
