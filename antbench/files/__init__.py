"""Readers and writers of measurement and fabrication files."""
