"""Windfreak SynthHD, over its one-character serial protocol."""

import contextlib
from collections.abc import Mapping

from antbench.analysis.trace import Settings
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.generators.carrier import (
    STILL_ON,
    check_carrier,
    check_level,
    putting_back,
)
from antbench.instruments.links.transport import LinkError, Transport, write_at_once

_LOCK_TIMEOUT_S, _REPLY_TIMEOUT_S = 1.0, 2.0
_MAX_LATE_REPLIES = 10
# Mute, PLL and amplifier.
_OUTPUT_STAGES = "hEr"
# The trigger's function, repeated and running sweep, AM, the two pulse modes and FM.
_CLEAN_CARRIER = ("w0", "c0", "g0", "A0", "j0", "D0", "/0")


class SynthHd:
    def __init__(self, transport: Transport, context: Context) -> None:
        channel = context.connection.channel
        if channel not in (1, 2):
            raise InputError(f"A SynthHD has channels 1 (A) and 2 (B), not {channel}.")
        self._transport = transport
        self._label = f"SynthHD at {transport.name}"
        self._channel = f"C{channel - 1}"
        self._max_level_dbm = context.max_level_dbm
        self._carrier: tuple[float, float] | None = None
        self._on = self._out_of_step = False
        self._operator, self._clock = context.operator, context.clock
        self._tells_mute: bool | None = None
        transport.discard_input(0.05)
        model = self._query("+")
        if "synthhd" not in model.lower():
            raise InstrumentError(f"{transport.name} answers {model!r}, which is no SynthHD.")
        self.identity = f"Windfreak,{model},{self._query('-')},{self._query('v0')}"
        self.rf_off()
        self._send(*_CLEAN_CARRIER)
        self._found: dict[str, str] = {}

    def tune(self, frequency_hz: float, level_dbm: float) -> tuple[float, float]:
        check_level(level_dbm, self._max_level_dbm)
        self._carrier = None
        try:
            self.found_settings()
            # Fixed-point only: the letter e saves the settings to EEPROM.
            self._send(self._channel, f"f{frequency_hz / 1e6:.8f}", f"W{level_dbm:.3f}")
            read_back = self._number("f?") * 1e6, self._number("W?")
            check_carrier(self._label, (frequency_hz, level_dbm), read_back)
            if self._on:
                self._await_clean_output()
        except InstrumentError:
            self.rf_off()
            raise
        self._carrier = read_back
        return read_back

    def rf_on(self) -> None:
        if self._carrier is None:
            raise InstrumentError(
                f"{self._label}: RF stays off until a level is set and read back."
            )
        self._send(self._channel, *(f"{stage}1" for stage in _OUTPUT_STAGES))
        self._on = True
        self._await_clean_output()

    def rf_off(self) -> None:
        if self._out_of_step:
            for command in self._off_commands:
                write_at_once(self._transport, command.encode("ascii"))
        with contextlib.suppress(LinkError):
            return self._switch_off()
        return self._switch_off()

    def settings(self) -> Settings:
        return dict(zip(("frequency_hz", "level_dbm"), self._carrier or (), strict=False))

    def found_settings(self) -> Mapping[str, str]:
        if not self._found:
            self._found["f"] = f"{self._number('f?'):.8f}"
            if (level_dbm := self._number("W?")) <= self._max_level_dbm:
                self._found["W"] = f"{level_dbm:.3f}"
        return self._found

    def close(self) -> None:
        self.rf_off()
        with putting_back(self._operator):
            self._send(*(letter + found for letter, found in self._found.items()))

    @property
    def _off_commands(self) -> list[str]:
        return [self._channel, *(f"{stage}0" for stage in _OUTPUT_STAGES)]

    def _switch_off(self) -> None:
        self._send(*self._off_commands)
        if self._is_unmuted():
            raise InstrumentError(f"{self._label}, h0: {STILL_ON}.")
        self._on = False

    def _is_unmuted(self) -> bool:
        """Firmware that does not say is taken at its lock flag, which falls with the PLL."""
        if self._tells_mute is None:
            # Replies keep their order, so if the model's name comes first, h? has none.
            self._send("h?")
            if tells := "synthhd" not in self._query("+").lower():
                self._query("")
            self._tells_mute = tells
        return bool(self._number("h?" if self._tells_mute else "p"))

    def _await_clean_output(self) -> None:
        deadline = self._clock.now() + _LOCK_TIMEOUT_S
        while not self._number("p"):
            if self._clock.now() > deadline:
                raise InstrumentError(f"{self._label}, p: no lock. Check its reference setting.")
            self._clock.wait(0.01)
        if not self._number("V"):
            raise InstrumentError(f"{self._label}, V: it cannot reach this level here. Lower it.")

    def _send(self, *commands: str) -> None:
        if self._out_of_step:
            self._resynchronise()
        self._out_of_step = True
        for command in commands:
            self._transport.write(command.encode("ascii"))
        self._out_of_step = False

    def _resynchronise(self) -> None:
        """Its replies are bare numbers, so a late one could pass for the state of the mute."""
        self._transport.reconnect()
        self._transport.write(b"+")
        for _ in range(_MAX_LATE_REPLIES):
            if b"synthhd" in self._transport.read_until(b"\n", _REPLY_TIMEOUT_S).lower():
                return
        raise LinkError(f"{self._label}: its replies are out of step.")

    def _query(self, command: str) -> str:
        """With no command, the reply that is still due."""
        try:
            self._send(*filter(None, [command]))
            self._out_of_step = True
            reply = self._transport.read_until(b"\n", _REPLY_TIMEOUT_S)
        except LinkError as error:
            raise LinkError(f"SynthHD, {command}: {error}") from error
        self._out_of_step = False
        return reply.decode("latin-1").strip()

    def _number(self, command: str) -> float:
        reply = self._query(command)
        try:
            return float(reply)
        except ValueError:
            raise InstrumentError(f"{self._label}, {command}: {reply!r} is no number.") from None
