"""Instrument roles, their drivers, and the simulated bench."""
