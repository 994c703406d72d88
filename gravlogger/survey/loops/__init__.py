"""The loop method: the meter's offset is known at each base, and linear in time between them."""

from gravlogger.survey.loops.method import close_loops

__all__ = ["close_loops"]
