"""Pure functions on arrays, and the frozen results they return."""
