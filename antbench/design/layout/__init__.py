"""A patch as copper, laminate and holes."""
