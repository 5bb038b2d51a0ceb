"""A turntable that the operator turns by hand."""

from antbench.analysis.pattern.model import wrap_deg
from antbench.analysis.trace import Settings
from antbench.config.quantities import ANGLE
from antbench.errors import InputError
from antbench.instruments.catalogue import Context
from antbench.instruments.positioners.controller import UNLIMITED, check_target, limited
from antbench.instruments.roles import Position, Travel

# Further than this from what was asked for, an answer is more likely a level or a slip.
_FURTHEST_DEG = 10.0


class ManualPositioner:
    identity = "Turntable turned by hand"

    def __init__(self, context: Context) -> None:
        connection = context.connection
        limits = limited(connection.azimuth_limits_deg, (0.0, 360.0), UNLIMITED)
        self.travel = Travel(limits, by_hand=True)
        self._operator = context.operator
        self._azimuth_deg: float = connection.boresight_deg

    def start_move(self, target: Position) -> None:
        check_target(target, self.travel)
        wanted_deg = target.azimuth_deg
        question = f"Turn the table to {wanted_deg:zg}°. Press Enter, or type the angle it shows:"
        while answer := self._operator.ask(question).strip():
            try:
                off_deg = float(wrap_deg(ANGLE(answer) - wanted_deg))
            except InputError as error:
                self._operator.tell(str(error))
                continue
            if abs(off_deg) <= _FURTHEST_DEG:
                wanted_deg += off_deg
                break
            self._operator.tell(f"That is more than {_FURTHEST_DEG:g}° from {wanted_deg:zg}°.")
        self._azimuth_deg = wanted_deg

    def position(self) -> Position:
        return Position(self._azimuth_deg)

    def stop(self) -> None:
        """Nothing moves by itself."""

    def settings(self) -> Settings:
        return {}

    def close(self) -> None:
        """Nothing was opened."""
