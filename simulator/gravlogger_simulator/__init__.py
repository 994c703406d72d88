"""Simulated meters, ground and crew."""
