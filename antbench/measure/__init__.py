"""Procedures that drive instrument roles."""
