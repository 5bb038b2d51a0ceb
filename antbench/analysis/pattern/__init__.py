"""Radiation patterns and polarisation, and their figures."""
