"""Yield and statistics of a production line."""
