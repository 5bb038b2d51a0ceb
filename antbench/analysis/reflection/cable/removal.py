"""Taking a known cable out of a sweep."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, covers, noise_rms
from antbench.analysis.locus import phase_slope
from antbench.analysis.reflection.calibration import ErrorTerms
from antbench.analysis.reflection.multiport import Ports, path
from antbench.analysis.reflection.reference_plane import against
from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import ASSUMED_Z0_OHM, Trace
from antbench.errors import InputError
from antbench.units import format_frequency, format_span

CableEnd = Literal["open", "short"]

# Of a loss in dB that is typed, as from a data sheet.
_STATED_LOSS_ERROR = 0.1
# What a second sweep of the same cable adds, as a share of Γ.
_MEASURED_ERROR = 0.01
_MAX_END_ERROR_RAD = math.radians(55)
_MAX_CABLE_RIPPLE = 0.25
_MAX_STEP_RAD = math.radians(150)
_MAX_LOSS_DB = 20.0


def centre_hz(trace: Trace) -> float:
    return float(trace.frequency_hz[0] + trace.frequency_hz[-1]) / 2


def without(trace: Trace, values: ComplexArray, removal: Removal, note: str) -> Trace:
    if removal.loss_db > _MAX_LOSS_DB:
        raise InputError(
            f"That cable loses {removal.loss_db:.0f} dB each way, which hides any antenna behind "
            "it. Check that it is the cable, or use a shorter one."
        )
    origin = replace(trace.origin, settings=removal.added_to(trace))
    return replace(trace, values=values, origin=origin).warned(note)


def remove_stated(trace: Trace, loss_db: float) -> Trace:
    """A matched line that loses `loss_db` one way at the sweep's centre, and as √f elsewhere."""
    gain = 10 ** (loss_db * np.sqrt(trace.frequency_hz / centre_hz(trace)) / 10)
    removal = Removal(loss_db, scale_error=10 ** (_STATED_LOSS_ERROR * loss_db / 10) - 1)
    centre = format_frequency(centre_hz(trace))
    note = f"A cable loss of {loss_db:g} dB each way at {centre} is taken out."
    if trace.has_phase and not Removal.of(trace).delay_s:
        removal = replace(removal, phase_error_deg=180.0)
        note += " Its delay is not, so the impedance is not the antenna's: add --port-extension."
    return without(trace, trace.values * gain, removal, note)


def remove_two_port(trace: Trace, cable: Ports, name: str) -> Trace:
    """Port 1 of the cable is at the analyser. A reflection that was not measured is taken as 0."""
    forward, back = path(cable, 2, 1), path(cable, 1, 2)
    if forward is None or back is None:
        raise InputError(f"{name} holds no transmission between ports 1 and 2.")
    if (own_ohm := forward.z0_ohm or ASSUMED_Z0_OHM) != (trace.z0_ohm or ASSUMED_Z0_OHM):
        raise InputError(
            f"{name} is against {own_ohm:g} Ω and {trace.origin.name} is not. Measure both with "
            "the same calibration."
        )
    round_trip = _along(forward, trace) * _along(back, trace)
    if not (forward.has_phase and trace.has_phase):
        return _without_loss(trace, np.abs(round_trip), name)
    near, far = (
        _along(cable[port, port], trace) if (port, port) in cable else 0 * round_trip
        for port in (1, 2)
    )
    values = ErrorTerms(trace.frequency_hz, near, far, round_trip).correct_reflection(trace.values)
    delay_s = -phase_slope(forward.frequency_hz, forward.values) / (2 * math.pi)
    unknown = 0.0 if (2, 2) in cable else float(np.abs(near).max())
    removal = Removal(_loss_db(round_trip), delay_s, _MEASURED_ERROR + unknown)
    return without(trace, values, removal, _note(name, removal))


def remove_reflection(trace: Trace, cable: Trace, end: CableEnd | None) -> Trace:
    """A matched cable, known from a sweep with its far end open or shorted."""
    name = cable.origin.name
    if cable.has_phase and trace.z0_ohm and cable.z0_ohm not in (None, trace.z0_ohm):
        cable = against(cable, trace.z0_ohm)
    ripple = _ripple(cable)
    if ripple > _MAX_CABLE_RIPPLE * np.abs(cable.values).max():
        raise InputError(
            f"{name} does not look like a cable with its end open or shorted: its |Γ| swings by "
            f"{ripple:.2f}. Sweep the cable with nothing on its end, or give its .s2p."
        )
    seen = _along(cable, trace)
    if not (cable.has_phase and trace.has_phase):
        return _without_loss(trace, np.abs(seen), name)
    end = end or _find_end(cable)
    delay_s = -phase_slope(cable.frequency_hz, cable.values) / (4 * math.pi)
    removal = Removal(_loss_db(seen), delay_s, _MEASURED_ERROR, ripple / float(np.abs(seen).mean()))
    values = trace.values / (seen if end == "open" else -seen)
    return without(trace, values, removal, _note(f"{name}, with its end {end},", removal))


def _without_loss(trace: Trace, round_trip: FloatArray, name: str) -> Trace:
    removal = Removal(_loss_db(round_trip), 0.0, _MEASURED_ERROR, 0.0, 180.0 * trace.has_phase)
    note = f"The loss of {name}, {removal.loss_db:z.2f} dB each way, is taken out."
    if trace.has_phase:
        note += " That file has no phase, so the impedance is not the antenna's."
    return without(trace, trace.values / round_trip, removal, note)


def _note(name: str, removal: Removal) -> str:
    size = f"{removal.loss_db:z.2f} dB and {removal.delay_s * 1e9:z.3f} ns each way"
    return f"The cable of {name} is taken out: {size}."


def _loss_db(round_trip: ComplexArray | FloatArray) -> float:
    return -10 * math.log10(max(float(abs(round_trip[len(round_trip) // 2])), 1e-12))


def _along(cable: Trace, trace: Trace) -> ComplexArray:
    """On the sweep's frequencies, interpolated in a frame that turns with the cable."""
    own_hz, wanted_hz = cable.frequency_hz, trace.frequency_hz
    if not covers(own_hz, wanted_hz):
        raise InputError(
            f"{cable.origin.name} covers {format_span(own_hz[0], own_hz[-1])}, and the sweep "
            f"{format_span(wanted_hz[0], wanted_hz[-1])}. Measure the cable over the same span."
        )
    if len(own_hz) == 1 or np.isin(wanted_hz, own_hz).all():
        return np.asarray(np.interp(wanted_hz, own_hz, cable.values))
    slope = phase_slope(own_hz, cable.values)
    turn_rad = -slope * float(np.diff(own_hz).max())
    if (
        cable.has_phase
        and np.abs(cable.values).mean() > 0.1
        and not -0.05 < turn_rad < _MAX_STEP_RAD
    ):
        raise InputError(
            f"The phase of {cable.origin.name} turns too far between its points to be "
            "interpolated. Measure the cable on the sweep's own frequencies."
        )
    slow = np.interp(wanted_hz, own_hz, cable.values * np.exp(-1j * slope * own_hz))
    return np.asarray(slow * np.exp(1j * slope * wanted_hz))


def _ripple(cable: Trace) -> float:
    """How far |Γ| strays from a loss that grows smoothly."""
    terms, magnitude = (
        np.vander(np.sqrt(cable.frequency_hz / centre_hz(cable)), 2),
        np.abs(cable.values),
    )
    smooth = np.exp(terms @ np.linalg.lstsq(terms, np.log(np.maximum(magnitude, 1e-6)))[0])
    return float(np.abs(magnitude - smooth).max())


def _find_end(cable: Trace) -> CableEnd:
    """Carried on to 0 Hz, the phase of an open cable is 0° and that of a shorted one 180°."""
    frequency_hz, name = cable.frequency_hz, cable.origin.name.lower().replace("\\", "/")
    ends: tuple[CableEnd, ...] = ("open", "short")
    named = [end for end in ends if end in name.rpartition("/")[2]]
    found: list[CableEnd] = []
    if len(frequency_hz) >= 5:
        slope = phase_slope(frequency_hz, cable.values)
        slow = np.unwrap(np.angle(cable.values * np.exp(-1j * slope * frequency_hz)))
        relative = frequency_hz / centre_hz(cable)
        line = np.polyfit(relative, slow, 1)
        misses, noise = slow - np.polyval(line, relative), noise_rms(slow)
        # Noise averages out; what is smooth does not.
        scatter = math.sqrt(max(misses.var() - noise**2, 0.0) + 9 * noise**2 / len(slow))
        # A connector's echo too slow to show as ripple still tilts the phase.
        echo_rad = (
            0.03 * abs(slope) * centre_hz(cable) if abs(slope) * np.ptp(frequency_hz) < 6 else 0
        )
        if scatter / relative.std() + echo_rad < _MAX_END_ERROR_RAD:
            level = math.cos(line[1]) / math.cos(_MAX_END_ERROR_RAD)
            found = ["open"] if level > 1 else ["short"] if level < -1 else []
    if len(agreed := {*found, *named}) == 1:
        return agreed.pop()
    raise InputError(
        f"It is not clear whether the end of {cable.origin.name} was open or shorted. Say which, "
        "with --cable-end open or --cable-end short."
    )
