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
        # Unknown until the operator has been asked.
        self._is_on: bool | None = None

    def tune(self, frequency_hz: float, level_dbm: float) -> tuple[float, float]:
        check_level(level_dbm, self._max_level_dbm)
        if self._carrier != (frequency_hz, level_dbm):
            frequency = format_frequency(frequency_hz, 9)
            self._operator.instruct(f"Set the generator to {frequency}, {level_dbm:g} dBm.")
            self._carrier = frequency_hz, level_dbm
        return frequency_hz, level_dbm

    def rf_on(self) -> None:
        self._switch(on=True)

    def rf_off(self) -> None:
        self._switch(on=False)

    def _switch(self, *, on: bool) -> None:
        if self._is_on is not on:
            self._is_on = None
            self._operator.instruct(f"Switch the generator's RF {'on' if on else 'off'}.")
            self._is_on = on

    def settings(self) -> Settings:
        return dict(zip(("frequency_hz", "level_dbm"), self._carrier or (), strict=False))

    def close(self) -> None:
        # No prompt: this also runs after Ctrl-C, or when the input has ended.
        if self._is_on is not False:
            self._operator.warn("RF MAY STILL BE ON: switch the generator off by hand.")
