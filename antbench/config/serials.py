"""Serials and other names that people type or scan."""

import unicodedata

from antbench.config import gs1
from antbench.errors import InputError

LONGEST_NAME = 200


def checked_text(text: object, what: str) -> str:
    """A serial, lot or name as it is stored: trimmed, and with accents in one spelling."""
    if not isinstance(text, str):
        raise InputError(f"The {what} must be text, as in '007', not {text!r}.")
    tidy = unicodedata.normalize("NFC", text.lstrip("\ufeff").strip())
    if what == "serial" and gs1.SEPARATOR in tidy:
        tidy = gs1.readable(tidy)
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in tidy):
        raise InputError(
            f"The {what} {tidy[:LONGEST_NAME]!a} holds a control character, or is not UTF-8. "
            "Type it again, or check the scanner's settings."
        )
    if len(tidy) > LONGEST_NAME:
        raise InputError(f"A {what} has at most {LONGEST_NAME} characters, not {len(tidy)}.")
    return tidy
