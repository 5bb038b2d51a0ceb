"""Saved gain results, gain tables, and the readings of a link."""
