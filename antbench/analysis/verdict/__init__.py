"""Limits, and the judging of measurements against them."""
