"""A meter that the operator reads and types."""

from antbench.analysis.trace import Settings
from antbench.config.quantities import POWER
from antbench.errors import InputError
from antbench.instruments.catalogue import Context
from antbench.units import format_frequency


class ManualMeter:
    identity = "Meter read by hand"

    def __init__(self, context: Context) -> None:
        self._operator = context.operator

    def zero(self) -> None:
        self._operator.instruct("Zero the meter, if it has a zero.")

    def read_dbm(self, frequency_hz: float) -> float:
        question = f"Reading at {format_frequency(frequency_hz, 9)}, in dBm ('low' if under range):"
        while True:
            answer = self._operator.ask(question)
            if answer.strip().lower() == "low":
                return -float("inf")
            try:
                level_dbm = POWER(answer)
            except InputError as error:
                self._operator.warn(str(error))
                continue
            if level_dbm <= 0 or not answer.strip()[-1].isdigit():
                return level_dbm
            self._operator.warn(f"Is a minus sign missing? If not, type {level_dbm:g} dBm.")

    def settings(self) -> Settings:
        return {}

    def close(self) -> None:
        """There is nothing to put back."""
