"""Bench, target and plan files, and the values that people type."""
