"""Sweeps in tables of no known format, where the columns' meaning must be guessed."""
