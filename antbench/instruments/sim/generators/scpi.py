"""Simulated SCPI generators, as another user left them: sweeping, modulated, in dBµV."""

from antbench.instruments.sim.refusals import refuse
from antbench.instruments.sim.scpi import ScpiDevice, to_flag, to_number
from antbench.instruments.sim.world import World

_DBUV_AT_0_DBM = 106.99
_CARRIER_LOST_TO_MODULATION_DB = 3.0
_SWEPT_AWAY = 1.05


class Generator(ScpiDevice):
    """With the fault `stuck-on` the output ignores OUTP OFF."""

    known_faults = ("stuck-on",)
    level_header = "[SOURce:]POWer"
    modulation_header = "OUTPut:MODulation[:STATe]"
    sweep_header = "[SOURce:]FREQuency:MODE"
    no_sweep = ("CW",)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.frequency_hz, self.level_dbm, self.offset_db = 1e9, -20.0, 0.0
        self.unit, self.modulated, self.output = "DBUV", True, False
        self.sweep, self.frequency_offset_hz = "SWE", 0.0
        self.on_choice(self.sweep_header, "sweep", "SWEep", *self.no_sweep)
        self.on_number("[SOURce:]FREQuency[:CW]", "frequency_hz", 9e3, 20e9)
        self.on_number("[SOURce:]FREQuency:OFFSet", "frequency_offset_hz", -200e9, 200e9)
        self.on_number(f"{self.level_header}:OFFSet", "offset_db", -100, 100)
        self.on(self.level_header, self._set_level)
        self.on(f"{self.level_header}?", self._level)
        self.on_choice("UNIT:POWer", "unit", "DBM", "DBUV")
        self.on_flag(self.modulation_header, "modulated")
        self.on_flag("OUTPut[:STATe]", "output")
        self.on("OUTPut[:STATe]", self._switch)

    def answer(self, line: str) -> bytes:
        reply = super().answer(line)
        level_dbm = (
            self.level_dbm - self.offset_db - self.modulated * _CARRIER_LOST_TO_MODULATION_DB
        )
        frequency_hz = self.frequency_hz - self.frequency_offset_hz
        frequency_hz *= _SWEPT_AWAY if self.sweep == "SWE" else 1
        self.world.carrier = (frequency_hz, level_dbm) if self.output else None
        return reply

    def _switch(self, state: str) -> None:
        self.output = to_flag(state) or (self.output and "stuck-on" in self.faults)

    def _set_level(self, text: str) -> None:
        in_dbm = self.unit == "DBM" or text.upper().endswith("DBM")
        level_dbm = to_number(text) - (0 if in_dbm else _DBUV_AT_0_DBM)
        self.level_dbm = round(min(max(level_dbm, -110.0), 18.0), 2)
        self.world.wait(0.005)

    def _level(self, _: str) -> str:
        level = self.level_dbm + (0 if self.unit == "DBM" else _DBUV_AT_0_DBM)
        return f"{level:.2f}"


class Keysight(Generator):
    identity = "Agilent Technologies, N5183A, SIMULATED, A.01.80"


class RohdeSchwarz(Generator):
    identity = "Rohde&Schwarz,SMB100A,SIMULATED,3.1.19.15-3.20.390.24"
    modulation_header = "[SOURce:]MODulation[:ALL]:STATe"


class Rigol(Generator):
    identity = "Rigol Technologies,DSG3136B,SIMULATED,00.01.02"
    level_header = "[SOURce:]LEVel"
    modulation_header = "[SOURce:]MODulation:STATe"
    sweep_header = "[SOURce:]SWEep:STATe"
    no_sweep = ("OFF",)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("[SOURce:]FREQuency?", lambda _: f"{self.frequency_hz / 1e9:.11f}GHz")
        self.on("[SOURce:]LEVel?", lambda text: f"{self._level(text)}dBm")
        refuse(self, "*CLS", "*OPC", "*OPC?", "*ESR?", "*WAI", "SYSTem:ERRor[:NEXT]?")


class Siglent(Generator):
    identity = "Siglent Technologies,SSG5060X,SIMULATED,2.1.2.4"
    sweep_header = "[SOURce:]SWEep:STATe"
    no_sweep = ("OFF",)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        refuse(self, "SYSTem:ERRor[:NEXT]?")
