"""The views that need no instruments: Files, Design, Target, Plan and Results."""
