"""The live view: what it shows of each sweep, and what its buttons do."""
