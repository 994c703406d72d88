"""The network: weighted least squares over all occupations."""

from gravlogger.survey.network.adjustment import adjust

__all__ = ["adjust"]
