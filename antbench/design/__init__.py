"""Closed-form and full-wave models of patches, and of the networks that feed them."""
