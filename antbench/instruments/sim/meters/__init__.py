"""Simulated power meters and receivers."""
