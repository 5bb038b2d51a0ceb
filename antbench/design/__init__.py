"""Closed-form and full-wave models of the triangular patch and its lines."""
