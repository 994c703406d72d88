"""The network: weighted least squares over all occupations."""

from gravlogger.survey.network.adjustment import adjust
from gravlogger.survey.network.differences import differences
from gravlogger.survey.network.tares import Tare, find_tares

__all__ = ["Tare", "adjust", "differences", "find_tares"]
