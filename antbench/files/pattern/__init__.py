"""Radiation patterns. `read` chooses the format."""
