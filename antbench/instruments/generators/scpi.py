"""SCPI generators from Keysight, R&S, Rigol and Siglent."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass

from antbench.analysis.trace import Settings
from antbench.errors import InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.generators.carrier import (
    STILL_ON,
    check_carrier,
    check_level,
    putting_back,
)
from antbench.instruments.links.recording import NotRecorded
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import LinkError, Transport
from antbench.instruments.saved_settings import SavedSettings

# For a model that cannot say when it has settled. Data sheets give 10 ms or less.
_SETTLING_S = 0.05
_SWEEP_SWITCH = re.compile(r"(FREQ|POW):MODE|SWE:STAT")
_SWEEPING = re.compile(r"\W*(SWE|LIST|STEP|FREQ|LEV|ON|1)", re.IGNORECASE)


@dataclass(frozen=True)
class GeneratorDialect:
    frequency: str
    level: str
    clean_carrier: tuple[str, ...]
    """Undoes sweeps, modulation and other units. A model may lack any of them."""
    has_error_queue: bool
    has_common_commands: bool = True
    """Such as *OPC? and *CLS."""
    without_level_offset: str = ""
    """With no error queue to tell, a pattern for the models whose manual lists none."""
    answers: tuple[str, ...] = ()
    """With no error queue, the settings that it is known to tell. Only these are asked on a bus."""


KEYSIGHT = GeneratorDialect(
    "FREQ",
    "POW",
    (
        *("OUTP:MOD OFF", "FREQ:MODE CW", "POW:MODE FIX", "FREQ:REF:STAT OFF"),
        *("POW:REF:STAT OFF", "UNIT:POW DBM"),
    ),
    has_error_queue=True,
)
ROHDE_SCHWARZ = GeneratorDialect(
    "SOUR:FREQ",
    "SOUR:POW",
    (
        *("SOUR:FREQ:MODE CW", "SOUR:POW:MODE CW", "SOUR:MOD:ALL:STAT OFF"),
        # For the SMIQ and the SGS, which lack the switch for all modulations.
        *("SOUR:MOD:STAT OFF", "SOUR:IQ:STAT OFF", "SOUR:PULM:STAT OFF", "UNIT:POW DBM"),
    ),
    has_error_queue=True,
)
RIGOL = GeneratorDialect(
    "FREQ",
    "LEV",
    ("MOD:STAT OFF", "SWE:STAT OFF", "UNIT:POW DBM"),
    has_error_queue=False,
    has_common_commands=False,
    without_level_offset=r"DSG8\d\d|DSG3\d{3}B",
)
SIGLENT = GeneratorDialect(
    "FREQ",
    "POW",
    ("OUTP:MOD OFF", "SWE:STAT OFF", "UNIT:POW DBM"),
    has_error_queue=False,
    answers=("SWE:STAT",),
)


class ScpiGenerator:
    def __init__(self, dialect: GeneratorDialect, transport: Transport, context: Context) -> None:
        self.identity = context.identity
        self._dialect, self._context = dialect, context
        self._scpi = scpi = Scpi(transport, context.identity)
        self._saved = SavedSettings(
            scpi, has_error_queue=dialect.has_error_queue, can_clear=dialect.has_common_commands
        )
        self._carrier: tuple[float, float] | None = None
        self._found_carrier: tuple[float, float] | None = None
        self.rf_off()
        self._can_refuse = dialect.has_error_queue or scpi.keeps_replies(f"{dialect.frequency}?")
        with contextlib.suppress(NotRecorded):
            self._saved.save(*(dialect.clean_carrier if self._can_refuse else dialect.answers))
        with self._saved.restored_on_failure():
            for command in dialect.clean_carrier:
                scpi.write(command)
            self._check_sweep_is_off()
            self._offset_db = self._level_offset_db()
            self._warn_of_offsets()
            if dialect.has_common_commands:
                scpi.write("*CLS")

    def tune(self, frequency_hz: float, level_dbm: float) -> tuple[float, float]:
        check_level(self._highest_dbm(level_dbm), self._context.max_level_dbm)
        dialect, scpi = self._dialect, self._scpi
        self._carrier = None
        try:
            self._save_carrier()
            scpi.write(f"{dialect.frequency} {number(frequency_hz)}")
            scpi.write(f"{dialect.level} {number(level_dbm)} DBM")
            self._settle()
            read_back = self._read_carrier()
            check_carrier(scpi.label, (frequency_hz, level_dbm), read_back)
            self._check_errors("setting the carrier")
        except LinkError:
            scpi.write_now("OUTP OFF")
            raise
        except InstrumentError:
            self.rf_off()
            raise
        self._carrier = read_back
        return read_back

    def rf_on(self) -> None:
        if self._carrier is None:
            raise self._scpi.error("OUTP ON", "RF stays off until a level is set and read back")
        self._switch("ON")
        self._settle()
        self._check_errors("OUTP ON")

    def rf_off(self) -> None:
        self._scpi.write_now("OUTP OFF")
        with contextlib.suppress(LinkError):
            return self._switch("OFF")
        # A broken link is reopened by the next command, and this one is worth a second try.
        return self._switch("OFF")

    def settings(self) -> Settings:
        return dict(zip(("frequency_hz", "level_dbm"), self._carrier or (), strict=False))

    def found_settings(self) -> Mapping[str, str]:
        self._save_carrier()
        return self._saved.found | self._carrier_to_restore()

    def close(self) -> None:
        self.rf_off()
        with putting_back(self._context.operator):
            for header, found in self._carrier_to_restore().items():
                self._scpi.write(f"{header} {found}")
            if self._saved.found:
                self._saved.restore()

    def _save_carrier(self) -> None:
        self._found_carrier = self._found_carrier or self._read_carrier()

    def _carrier_to_restore(self) -> dict[str, str]:
        if self._found_carrier is None:
            return {}
        frequency_hz, level_dbm = self._found_carrier
        found = {self._dialect.frequency: number(frequency_hz)}
        if self._highest_dbm(level_dbm) <= self._context.max_level_dbm:
            found[self._dialect.level] = f"{number(level_dbm)} DBM"
        return found

    def _read_carrier(self) -> tuple[float, float]:
        ask = self._scpi.query_number
        return ask(f"{self._dialect.frequency}?"), ask(f"{self._dialect.level}?")

    def _highest_dbm(self, level_dbm: float) -> float:
        return max(level_dbm, level_dbm - self._offset_db)

    def _check_sweep_is_off(self) -> None:
        """While it sweeps, the frequency and the level read back as set, and are not so."""
        for header, found in self._saved.found.items():
            swept = _SWEEP_SWITCH.search(header) and _SWEEPING.match(found)
            if swept and _SWEEPING.match(self._scpi.query(f"{header}?")):
                problem = "its sweep does not stop, so RF stays off. Stop it on the front panel"
                raise self._scpi.error(f"{header}?", problem)

    def _level_offset_db(self) -> float:
        """The level that is set and read back is the connector's plus this. Only a model that
        shows that it has no such setting goes without."""
        dialect, scpi = self._dialect, self._scpi
        query = f"{dialect.level}:OFFS?"
        try:
            if dialect.has_error_queue:
                has_one = scpi.query_if_known(query, must_tell=True) is not None
            elif self._can_refuse:
                has_one = scpi.query_unless_ignored(query) is not None
            else:
                # Here a refusal cannot be told from a slow reply.
                lacking = dialect.without_level_offset
                has_one = not (lacking and re.search(lacking, self.identity, re.IGNORECASE))
            return scpi.query_number(query) if has_one else 0.0
        except NotRecorded:
            # A recording from before the driver asked, and a replay sources no power.
            return 0.0
        except InstrumentError as error:
            problem = "Without its level offset max_level cannot be checked, so RF stays off."
            raise type(error)(f"{error} {problem}") from error

    def _warn_of_offsets(self) -> None:
        scpi, warn = self._scpi, self._context.operator.warn
        if self._offset_db:
            warn(
                f"{scpi.label} has a level offset of {self._offset_db:g} dB. It is kept, and "
                "max_level holds both with and without it."
            )
        for name, word, neutral in (("offset", "OFFS", 0), ("multiplier", "MULT", 1)):
            query = f"{self._dialect.frequency}:{word}?"
            is_known = self._dialect.has_error_queue and scpi.query_if_known(query)
            if is_known and scpi.query_number(query) != neutral:
                warn(
                    f"{scpi.label} has a frequency {name} set, so its connector is not at the "
                    "frequency asked for. Clear it, unless a converter follows."
                )

    def _settle(self) -> None:
        if self._dialect.has_common_commands:
            self._scpi.query("*OPC?")
        else:
            self._context.clock.wait(_SETTLING_S)

    def _switch(self, state: str) -> None:
        self._scpi.write(f"OUTP {state}")
        if self._scpi.query_flag("OUTP?") != (state == "ON"):
            problem = "the output stays off" if state == "ON" else STILL_ON
            raise self._scpi.error(f"OUTP {state}", problem)

    def _check_errors(self, after: str) -> None:
        if self._dialect.has_error_queue:
            self._scpi.check_errors(after)
