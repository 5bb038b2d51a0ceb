"""How each maker's spectrum analysers spell the same things."""

import re
from dataclasses import dataclass, replace

_MARKER = ("CALC:MARK1:STAT ON", "CALC:MARK1:MODE POS", "CALC:MARK1:FUNC OFF", "CALC:MARK1:TRAC 1")
_REFERENCES = ("DISP:WIND:TRAC:Y:SCAL:RLEV", "DISP:WIN:TRAC:Y:SCAL:RLEV")


@dataclass(frozen=True)
class SpectrumDialect:
    """Where there are several spellings, the first that the model knows is used."""

    plain_trace: tuple[str, ...]
    """Max-hold or averaging would carry one angle's level into the next, and a delta or noise
    marker is no level. A model may lack any of these."""
    bandwidth: tuple[str, ...] = ("BAND", "BWID")
    reference: tuple[str, ...] = ("DISP:WIND:TRAC:Y:RLEV", *_REFERENCES)
    peak: tuple[str, ...] = ("CALC:MARK:MAX",)
    answers_early: bool = False
    """Whether *OPC? may be answered before the sweep has ended."""
    has_error_queue: bool = True
    with_modes: str = ""
    """A pattern for the models that may be in another mode than spectrum analysis."""


_KEYSIGHT = SpectrumDialect(
    (
        *("TRAC1:TYPE WRIT", "TRAC1:MODE WRIT", "TRAC1:UPD ON", "AVER:STAT OFF"),
        *("CALC:NTD OFF", "CORR:SA:GAIN 0", "CORR:OFFS 0", "TRIG:SOUR IMM", *_MARKER),
    )
)
_ROHDE_SCHWARZ = SpectrumDialect(
    (
        *("SYST:DISP:UPD ON", "DISP:TRAC1:MODE WRIT", "AVER:STAT OFF", "SWE:COUN 1"),
        *("CALC:MATH:STAT OFF", "TRIG:SOUR IMM", "CALC:MARK1:STAT ON", "CALC:MARK1:TRAC 1"),
        "CALC:MARK1:FUNC:NOIS OFF",
    )
)
_RIGOL = SpectrumDialect(
    (
        *("TRAC1:MODE WRIT", "TRAC1:TYPE WRIT", "DISP:TRAC1:MODE WRIT", "SWE:COUN 1"),
        *("CALC:NTD OFF", "TRIG:SEQ:SOUR IMM", *_MARKER),
    ),
    reference=(*reversed(_REFERENCES), "DISP:WIND:TRAC:Y:RLEV"),
    peak=("CALC:MARK1:MAX:MAX", "CALC:MARK:MAX"),
    answers_early=True,
)
# With no error queue, on a bus it can be asked only what it is known to have.
_SIGLENT = SpectrumDialect(
    ("TRAC1:MODE WRIT", *_MARKER),
    bandwidth=("BWID", "BAND"),
    reference=(_REFERENCES[0], "DISP:WIND:TRAC:Y:RLEV", _REFERENCES[1]),
    answers_early=True,
    has_error_queue=False,
    with_modes=r"SVA|Plus|X-R|SSA5",
)
_BY_MAKER = {
    "agilent|keysight|hewlett": _KEYSIGHT,
    "rohde": _ROHDE_SCHWARZ,
    "rigol": _RIGOL,
    "siglent": _SIGLENT,
}
# For a model that was named in the bench file. Each rejects the others' spellings harmlessly.
_ANY_MAKER = replace(
    _KEYSIGHT, plain_trace=tuple(dict.fromkeys(_KEYSIGHT.plain_trace + _ROHDE_SCHWARZ.plain_trace))
)


def dialect_of(identity: str) -> SpectrumDialect:
    fitting = (each for maker, each in _BY_MAKER.items() if re.match(maker, identity.lower()))
    return next(fitting, _ANY_MAKER)
