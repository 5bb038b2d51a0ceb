"""Whole jobs, from what the user names to a result, for Python, terminal and web page alike."""
