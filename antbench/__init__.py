"""An antenna bench: design a patch, measure it, judge it and learn what to change."""
