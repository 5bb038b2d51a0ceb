"""Turntable drivers."""
