"""Proving a driver against its instrument: one module of checks for each role."""
