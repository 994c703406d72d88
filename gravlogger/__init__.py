"""Acquisition, logging and reduction for land gravimeters.

The names in ``__all__`` are the Python API. Every module and all else in the package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gravlogger.version import VERSION

if TYPE_CHECKING:
    from gravlogger.api.arrays import adjust, anomalies, terrain_mgal, tide_mgal
    from gravlogger.api.conventions import SurveyWarning
    from gravlogger.api.rocks import body_anomaly_mgal, estimate_density, interpret
    from gravlogger.api.surveys import Survey, compare, open_survey, reduce
    from gravlogger.errors import InputError
    from gravlogger.survey.table import Table

__version__ = VERSION
__all__ = [
    "InputError",
    "Survey",
    "SurveyWarning",
    "Table",
    "adjust",
    "anomalies",
    "body_anomaly_mgal",
    "compare",
    "estimate_density",
    "interpret",
    "open_survey",
    "reduce",
    "terrain_mgal",
    "tide_mgal",
]

if not TYPE_CHECKING:
    # Loaded on first use, since the command line's help must not wait for numpy.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'gravlogger' has no attribute '{name}'")
        modules = (
            "errors",
            "survey.table",
            "api.conventions",
            "api.surveys",
            "api.arrays",
            "api.rocks",
        )
        found = (vars(import_module(f"gravlogger.{module}")).get(name) for module in modules)
        return next(filter(None, found))

    def __dir__():
        return [*__all__, "__version__"]
