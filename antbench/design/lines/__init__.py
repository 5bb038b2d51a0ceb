"""Transmission lines, and matching networks made of them."""
