"""A complex impedance as people type it: `30+20j`, `30 - j20 ohm`, `75`."""

import re

from antbench.config.quantities import NUMBER, RESISTANCE, Typed
from antbench.errors import InputError

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_IMPEDANCE = re.compile(
    rf"\(?(?P<r>[+-]?{_NUMBER})"
    rf"(?:(?P<sign>[+-])(?:[ji]\*?(?P<after>{_NUMBER})|(?P<before>{_NUMBER})\*?[ji]))?"
    r"\)?(?:ohms?|ω)?",
    re.ASCII,
)


def parse_impedance(typed: str) -> complex | None:
    """In ohm; None if the text is no impedance."""
    found = _IMPEDANCE.fullmatch(
        re.sub(r"\s+(?!\d)|(?<!\d)\s+", "", typed.lower()).replace("−", "-")
    )
    if not found:
        return None
    reactance = found["sign"] + (found["after"] or found["before"]) if found["sign"] else "0"
    return complex(NUMBER(found["r"]), NUMBER(reactance))


def parse_reference(typed: Typed | complex | None) -> complex | None:
    """A resistance, or the complex impedance of a source such as an RFID chip."""
    if typed is None:
        return None
    ohm = typed if isinstance(typed, complex) else parse_impedance(str(typed))
    if ohm is None or not ohm.imag:
        return RESISTANCE(typed.real if isinstance(typed, complex) else typed)
    if not (ohm.real > 0 and abs(ohm) < RESISTANCE.allowed[1]):
        raise InputError(
            f"'{typed}' is no reference: it needs a positive resistance, as in 16-170j."
        )
    return ohm
