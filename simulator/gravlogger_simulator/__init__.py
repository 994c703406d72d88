"""Simulated meters, ground and crew."""

from gravlogger_simulator.day import Day, Fieldwork
from gravlogger_simulator.occupations import Occupation
from gravlogger_simulator.practice import Practice, View
from gravlogger_simulator.scenario.loading import load_scenario, shipped_scenarios
from gravlogger_simulator.scenario.whole import Scenario
from gravlogger_simulator.through import simulate_through

__all__ = [
    "Day",
    "Fieldwork",
    "Occupation",
    "Practice",
    "Scenario",
    "View",
    "load_scenario",
    "shipped_scenarios",
    "simulate_through",
]
