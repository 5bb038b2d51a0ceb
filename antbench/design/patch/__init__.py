"""The patch and its closed-form model."""
