"""A generator that the operator sets by hand."""

from antbench.analysis.trace import Settings
from antbench.instruments.catalogue import Context
from antbench.instruments.generators.carrier import check_level
from antbench.units import format_frequency


class ManualGenerator:
    identity = "Generator set by hand"

    def __init__(self, context: Context) -> None:
        self._operator = context.operator
        self._max_level_dbm = context.max_level_dbm
        self._carrier: tuple[float, float] | None = None
        self._may_be_on = True

    def tune(self, frequency_hz: float, level_dbm: float) -> tuple[float, float]:
        check_level(level_dbm, self._max_level_dbm)
        if self._carrier != (frequency_hz, level_dbm):
            frequency = format_frequency(frequency_hz, 9)
            self._operator.instruct(f"Set the generator to {frequency}, {level_dbm:g} dBm.")
            self._carrier = frequency_hz, level_dbm
        return frequency_hz, level_dbm

    def rf_on(self) -> None:
        self._may_be_on = True
        self._operator.instruct("Switch the generator's RF on.")

    def rf_off(self) -> None:
        if self._may_be_on:
            self._operator.instruct("Switch the generator's RF off.")
            self._may_be_on = False

    def settings(self) -> Settings:
        return dict(zip(("frequency_hz", "level_dbm"), self._carrier or (), strict=False))

    def close(self) -> None:
        # No prompt: this also runs after Ctrl-C, or when the input has ended.
        if self._may_be_on:
            self._operator.warn("RF MAY STILL BE ON: switch the generator off by hand.")
