"""What the user says about a file that does not say it itself."""

from dataclasses import dataclass

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError


@dataclass(frozen=True)
class TableOptions:
    angle_column: str | None = None
    level_column: str | None = None
    unit: str | None = None
    freq_unit: str | None = None
    turn_time_s: float | None = None
    columns: str | None = None
    """What each column is, such as `angle:deg,-,level:dBm`."""
    axis_start_deg: float | None = None
    axis_step_deg: float | None = None
    """With the start, the angles of a file that holds only levels."""

    @property
    def gives_angles(self) -> bool:
        return self.axis_start_deg is not None or self.axis_step_deg is not None

    def angles_deg(self, count: int) -> FloatArray:
        """The start is 0° unless it is given."""
        if not self.axis_step_deg:
            raise InputError("Give the step between the angles, as in --axis-step 5deg.")
        return (self.axis_start_deg or 0.0) + self.axis_step_deg * np.arange(count, dtype=float)
