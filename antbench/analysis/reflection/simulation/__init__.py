"""A measured sweep against a solver's sweep of the same antenna."""
