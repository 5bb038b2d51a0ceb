"""SCPI generators: Keysight MXG, EXG and PSG, R&S SMA, SMB and SMC, Rigol DSG, Siglent SSG."""

import contextlib
from dataclasses import dataclass

from antbench.analysis.trace import Settings
from antbench.errors import InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.generators.carrier import STILL_ON, check_carrier, check_level
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import LinkError, Transport


@dataclass(frozen=True)
class GeneratorDialect:
    frequency: str
    level: str
    clean_carrier: tuple[str, ...]
    """Undoes sweeps, modulation and other units. A model may lack any of them."""
    has_error_queue: bool


KEYSIGHT = GeneratorDialect(
    "FREQ",
    "POW",
    ("OUTP:MOD OFF", "FREQ:MODE CW", "POW:MODE FIX", "POW:REF:STAT OFF", "UNIT:POW DBM"),
    True,
)
ROHDE_SCHWARZ = GeneratorDialect(
    "SOUR:FREQ",
    "SOUR:POW",
    ("SOUR:FREQ:MODE CW", "SOUR:POW:MODE CW", "SOUR:MOD:ALL:STAT OFF", "UNIT:POW DBM"),
    True,
)
RIGOL = GeneratorDialect("FREQ", "LEV", ("MOD:STAT OFF", "UNIT:POW DBM"), False)
SIGLENT = GeneratorDialect("FREQ", "POW", ("OUTP:MOD OFF", "UNIT:POW DBM"), False)


class ScpiGenerator:
    def __init__(self, dialect: GeneratorDialect, transport: Transport, context: Context) -> None:
        self.identity = context.identity
        self._dialect = dialect
        self._max_level_dbm = context.max_level_dbm
        self._scpi = Scpi(transport, context.identity)
        self._carrier: tuple[float, float] | None = None
        self.rf_off()
        for command in dialect.clean_carrier:
            self._scpi.write(command)
        self._offset_db = self._level_offset_db()
        self._scpi.write("*CLS")
        if self._offset_db:
            context.operator.warn(
                f"{self._scpi.label} has a level offset of {self._offset_db:g} dB. It is kept, and "
                "max_level holds both with and without it."
            )

    def tune(self, frequency_hz: float, level_dbm: float) -> tuple[float, float]:
        check_level(max(level_dbm, level_dbm - self._offset_db), self._max_level_dbm)
        dialect, scpi = self._dialect, self._scpi
        self._carrier = None
        try:
            scpi.write(f"{dialect.frequency} {number(frequency_hz)}")
            scpi.write(f"{dialect.level} {number(level_dbm)} DBM")
            scpi.query("*OPC?")
            read_back = (
                scpi.query_number(f"{dialect.frequency}?"),
                scpi.query_number(f"{dialect.level}?"),
            )
            check_carrier(scpi.label, (frequency_hz, level_dbm), read_back)
            self._check_errors("setting the carrier")
        except InstrumentError as error:
            if not isinstance(error, LinkError):
                self.rf_off()
            raise
        self._carrier = read_back
        return read_back

    def rf_on(self) -> None:
        if self._carrier is None:
            raise self._scpi.error("OUTP ON", "RF stays off until a level is set and read back")
        self._switch("ON")
        self._scpi.query("*OPC?")
        self._check_errors("OUTP ON")

    def rf_off(self) -> None:
        with contextlib.suppress(LinkError):
            return self._switch("OFF")
        # A broken link is reopened by the next command, and this one is worth a second try.
        return self._switch("OFF")

    def settings(self) -> Settings:
        return dict(zip(("frequency_hz", "level_dbm"), self._carrier or (), strict=False))

    def close(self) -> None:
        self.rf_off()

    def _level_offset_db(self) -> float:
        """The level that is set and read back is the connector's plus this."""
        query = f"{self._dialect.level}:OFFS?"
        known = self._dialect.has_error_queue and self._scpi.query_if_known(query)
        return self._scpi.query_number(query) if known else 0.0

    def _switch(self, state: str) -> None:
        self._scpi.write(f"OUTP {state}")
        if self._scpi.query_flag("OUTP?") != (state == "ON"):
            problem = "the output stays off" if state == "ON" else STILL_ON
            raise self._scpi.error(f"OUTP {state}", problem)

    def _check_errors(self, after: str) -> None:
        if self._dialect.has_error_queue:
            self._scpi.check_errors(after)
