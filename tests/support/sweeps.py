"""A small sweep with known values, and ways to save it."""

import numpy as np

from antbench.analysis.trace import Trace

FREQUENCY_HZ = np.linspace(2.3e9, 2.6e9, 31)


def patch_impedance(frequency_hz=FREQUENCY_HZ, resonance_hz=2.44e9, peak_ohm=57, q=16):
    detuning = frequency_hz / resonance_hz - resonance_hz / frequency_hz
    return peak_ohm / (1 + 1j * q * detuning)


def patch_gamma(frequency_hz=FREQUENCY_HZ, **circuit):
    impedance = patch_impedance(frequency_hz, **circuit)
    return (impedance - 50) / (impedance + 50)


GAMMA = patch_gamma()


def rows(template, gamma=GAMMA, frequency_hz=FREQUENCY_HZ):
    """One line a point, from a template with fields such as {mhz}, {db}, {re} and {vswr}."""
    lines = []
    for index, (hz, value) in enumerate(zip(frequency_hz.tolist(), gamma.tolist(), strict=True)):
        size, ohm = abs(value), 50 * (1 + value) / (1 - value)
        fields = {
            **{"hz": hz, "mhz": hz / 1e6, "ghz": hz / 1e9, "re": value.real, "im": value.imag},
            **{"mag": size, "db": 20 * np.log10(size), "rl": -20 * np.log10(size)},
            **{"deg": np.angle(value, deg=True), "rad": np.angle(value), "r": ohm.real},
            **{"x": ohm.imag, "vswr": (1 + size) / (1 - size), "z_deg": np.angle(ohm, deg=True)},
            "z": abs(ohm),
        }
        lines.append(template.format(n=index + 1, **{k: float(v) for k, v in fields.items()}))
    return "\n".join(lines) + "\n"


def touchstone(gamma=GAMMA, frequency_hz=FREQUENCY_HZ):
    return "# Hz S RI R 50\n" + rows("{hz} {re} {im}", gamma, frequency_hz)


def save(folder, content, name="sweep.dat"):
    path = folder / name
    path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
    return path


def db_trace(frequency_hz, level_db):
    values = 10 ** (np.array(level_db, dtype=float) / 20) + 0j
    return Trace(np.array(frequency_hz, dtype=float), values, has_phase=False)


def assert_is_patch(trace, *, has_phase=True):
    assert trace.has_phase == has_phase
    np.testing.assert_allclose(trace.frequency_hz, FREQUENCY_HZ, rtol=1e-12)
    np.testing.assert_allclose(trace.values, GAMMA if has_phase else abs(GAMMA), atol=1e-6)
