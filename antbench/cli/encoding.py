"""Symbols on a stream that lacks them, as a redirected one on Windows does."""

import codecs
import io
import sys

_SPELLINGS = {
    "Γ": "Gamma",
    "Ω": "ohm",
    "β": "beta",
    "δ": "delta",
    "ε": "e",
    "θ": "theta",
    "λ": "lambda",
    "σ": "sigma",
    "φ": "phi",
    "µ": "u",
    "≥": ">=",
    "≤": "<=",
    "±": "+/-",
    "×": "x",
    "–": "-",
    "−": "-",
    "°": " deg",
    "²": "^2",
    "√": "sqrt",
    "∞": "inf",
    "█": "#",
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    symbol = error.object[error.start]
    return _SPELLINGS.get(symbol, ascii(symbol)[1:-1]), error.start + 1


def spell_out_symbols() -> None:
    codecs.register_error("antbench", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="antbench")
