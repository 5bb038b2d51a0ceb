"""From S11 to match, bands, resonances and circuits; and the calibration behind it."""
