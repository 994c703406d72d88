"""Ports, the acquisition loop and the control channel."""
