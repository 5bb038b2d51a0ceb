"""A grid of cells from text or a workbook. It knows nothing of antennas."""
