"""Acquisition, logging and reduction for land gravimeters."""
