"""An analyser on a loopback socket that reads whatever the test's hands have mounted.

Unlike `--bench sim`, it knows nothing of the serial, and no prompt answers itself.
"""

import contextlib
from pathlib import Path

import numpy as np

from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.interaction import Operator
from antbench.jobs.calibrate import calibrate
from tests.support.jig import SWEEP, TARGET

GOLDEN = '[golden]\nserial = "GOLD"\n'
WITH_GAIN = {
    "steps": SWEEP + ', { kind = "gain", via = "vna" }',
    "target": TARGET + 'realized_gain = "0 dBi"',
}


def antenna(resonance_hz=2.44e9, ohm=45.0, q=25.0):
    def reflection(hertz):
        impedance = ohm / (1 + 1j * q * (hertz / resonance_hz - resonance_hz / hertz))
        return (impedance - 50) / (impedance + 50)

    return reflection


def resistor(gamma, delay_s=0.0):
    return lambda hertz: gamma * np.exp(-4j * np.pi * hertz * delay_s)


def behind_cable(reflection, loss_db=2.0, delay_s=5e-9):
    line = resistor(10 ** (-loss_db / 10), delay_s)
    return lambda hertz: reflection(hertz) * line(hertz)


class Station(World):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.bench_file, self.db = folder, folder / "bench.toml", folder / "line.db"
        self.mount(antenna())

    gamma, gain_dbi, second_port, coupling_db = None, 3.0, None, None

    def mount(self, gamma, gain_dbi=3.0):
        self.gamma, self.gain_dbi = gamma, gain_dbi

    def mount_standard(self):
        self.mount(resistor(0.1), 8.0)

    def reflection(self, frequency_hz):
        return self.gamma(frequency_hz) if self.gamma else super().reflection(frequency_hz)

    def transmission(self, frequency_hz):
        return np.full(
            len(frequency_hz), 10 ** ((self.coupling_db or self.gain_dbi - 36) / 20) + 0j
        )

    def analyser_reading(self, parameter, frequency_hz, **settings):
        first = self.gamma
        self.gamma = self.second_port if parameter == "S22" else first
        try:
            return super().analyser_reading(parameter, frequency_hz, **settings)
        finally:
            self.gamma = first

    def describe(self, vna=""):
        self.bench_file.write_text(
            f"[instruments.vna]\nresource = '{self.resource}'\n{vna}\n"
            "[range]\ndistance = '2 m'\nstandard_gain = '8 dBi'",
            encoding="utf-8",
        )

    def calibrate(self, load=0.0):
        """With this |Γ| in the place of the kit's load."""
        station, mounted = self, self.gamma

        class Hands(Operator):
            def instruct(self, message):
                standards = {"bare": 0.98, "open": 1.0, "short": -1.0, "load": load}
                station.mount(
                    resistor(next(g for k, g in standards.items() if k in message.lower()))
                )

            def warn(self, message):
                pass

        self.describe()
        sweep = {"start": "2.3 GHz", "stop": "2.6 GHz", "points": 61}
        out = Path(self.folder, "cal.json")
        calibrate(self.bench_file, out=out, force=True, operator=Hands(), **sweep)
        self.describe("calibration = 'cal.json'")
        self.gamma = mounted


class Hands(Operator):
    """Mounts what each prompt asks for, and then the unit that `test` was given."""

    def __init__(self, station, *answers):
        self.station, self.answers = station, list(answers)
        self.golden, self.unit = (antenna(2.441e9, 42), 2.0), None
        self.mounts_standard = True
        self.heard, self.warnings = [], []

    def test(self, jig, serial, gamma=None, gain_dbi=3.0):
        self.unit = gamma or antenna(2.44e9 + 1e5 * sum(serial.encode()) % 1e7), gain_dbi
        self.station.mount(*self.unit)
        return jig.test(serial)

    def instruct(self, message):
        self.heard.append(message)
        if "golden" in message:
            self.station.mount(*self.golden)
        elif "standard" not in message:
            self.station.mount(*self.unit)
        elif self.mounts_standard:
            self.station.mount_standard()

    def ask(self, question):
        self.heard.append(question)
        return self.answers.pop(0)

    def tell(self, message):
        self.heard.append(message)

    def warn(self, message):
        self.warnings.append(message)


@contextlib.contextmanager
def open_station(folder):
    station = Station(folder)
    station.analyser = make_device("vna", "pna", station)
    station.analyser.identity = "Keysight Technologies,N5222B,MY1,A.15.10.04"
    with serve(station.analyser) as server:
        station.resource = server.resource
        station.describe()
        yield station
