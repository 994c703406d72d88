"""Joins the simulator's player to a daemon, with or without the dashboard."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

from gravlogger.cli.output import progress_bar
from gravlogger.daemon.daemon import Daemon
from gravlogger.daemon.played import PlayedLogger
from gravlogger.playback.programme import Programme
from gravlogger_simulator.player import Player

_WATCHED_S = 120.0
"""How long it takes on the dashboard, if no speed is given."""
_FASTEST_WATCHED = 300.0
_PRACTICE_SPEED = 5.0


@contextmanager
def playing(programme: Programme, survey: Path, speed: float) -> Iterator[tuple[Player, Daemon]]:
    """A daemon on the survey and the player that feeds it, which has not started yet."""
    logger = PlayedLogger(programme.start_s)
    player = Player(logger, programme.name, speed, programme.start_s, programme.end_s)
    logger.transport = player
    with closing(player), closing(logger), Daemon(survey, playback=logger) as daemon:
        logger.daemon = daemon
        yield player, daemon
        logger.finish(programme.name)


def play(programme: Programme, survey: Path, speed: float | None, *, headless: bool) -> None:
    """Play to the end, or until the user leaves the dashboard."""
    watched = min(max((programme.end_s - programme.start_s) / _WATCHED_S, 1), _FASTEST_WATCHED)
    watched = _PRACTICE_SPEED if programme.practice else watched
    speed = speed or (math.inf if headless else watched)
    with playing(programme, survey, speed) as (player, daemon), ThreadPoolExecutor(1) as thread:
        # Results that nobody watches need not keep up with every station.
        daemon.worker.rest_factor = 20.0 if headless else 1.0
        played = thread.submit(player.play, programme.cues)
        try:
            if headless:
                played.add_done_callback(lambda _: daemon.stop_requested.set())
                _wait(player, daemon)
            else:
                from gravlogger.dashboard.app import run_dashboard

                played.add_done_callback(lambda _: player.stop())  # A failure shows on screen.
                run_dashboard(survey, programme.practice)
        finally:
            player.stop()
        played.result()


def _wait(player: Player, daemon: Daemon) -> None:
    with progress_bar() as progress:
        while not daemon.stop_requested.wait(0.2):
            status = player.status()
            progress(status["name"], round(1000 * status["progress"]), 1000)
