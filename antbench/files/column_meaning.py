"""What a column's header says that it holds: which S-parameter, and in which form."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Part = Literal["db", "loss", "mag", "re", "im", "deg", "rad", "phase", "vswr", "r", "x", "other"]
Ports = tuple[int, int]

_NUMBERED = re.compile(
    r"(?:(?<![a-z])|(?<=db|re|im|ph)|(?<=mag|ang|deg))s[_{ ]{0,2}([1-9])_?([1-9])(?!\d)"
    r"|(?<![a-z])[sz]t?\s?[(\[]?(\d{1,2})(?:\(\d\)|:\d)?[,;.] ?(\d{1,2})(?:\(\d\)|:\d)?"
    r"|(?<![a-z])z([1-9])([1-9])(?!\d)"
)
_NAMED_PORTS = re.compile(r"(?<![a-z])[sz]t?\(([^(),]+),([^(),]+)\)")
_VSWR_PORT = re.compile(r"swrt?\((\d)\)")
_IMPEDANCE = re.compile(r"(?<![a-z])(?:z(?:in|t|\d\d|\d)?|impedance|ohms?|ω)(?![a-z])")
_REFLECTION = re.compile(r"return.?loss|(?<![a-z])rl(?![a-z])|swr|refle|gamma|γ|rho|rückfluss")
_TRANSMISSION = re.compile(r"transmission|insertion|cable.?loss|(?<![a-z])(?:il|tl|thru)(?![a-z])")


def _word(pattern: str) -> re.Pattern[str]:
    """Whole, or run together with what it applies to, as in dbS11 and reTrc1."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?:(?![^\W\d_])|(?=s\d\d|trc\d|mem\d))")


_OTHER = _word(
    "limit|spec|mask|margin|gain|efficiency|directivity|delay|time|power|temp(?:erature)?|theta"
    "|db[micd]|uncertainty|bounds?|index|point|no|admittance|y(?:in|\\d\\d|(?=\\(\\d))|q|mismatch"
    r"|ref\W*imp\w*|z\d(?![\d,])|[(\[][mnpu]?s[)\]]|tolerance|target"
)
_PARTS: tuple[tuple[Part, re.Pattern[str]], ...] = (
    ("vswr", re.compile(r"v?swrt?")),
    ("rad", _word("rad(?:ians?)?")),
    ("deg", _word("deg(?:rees?)?|°|ang(?=:|s\\d\\d|trc)")),
    ("phase", _word("c?ang(?:le)?|arg|phase?")),
    (
        "loss",
        re.compile(
            r"(?:return|insertion|transmission|cable).?loss|(?<![a-z])[rit]l(?![a-z])|rückfluss\w*"
        ),
    ),
    ("db", _word(r"db(?:20)?|log.?mag(?:nitude)?|mlog|logm")),
    ("re", _word("re|real")),
    ("im", _word("im|imag(?:inary)?")),
    ("r", re.compile(r"^(?:r|rs|rin|resistance)(?![a-z0-9])")),
    ("x", re.compile(r"^(?:j?x|xs|xin|reactance)(?![a-z0-9])")),
    ("mag", _word(r"lin(?:ear)?(?:.?mag(?:nitude)?)?|mlin|rho|(?<=[(\[])u")),
)
# A magnitude may be linear or in dB.
_NO_NEWS = _word("mag(?:nitude)?|abs|amplitude|part|in|of|value|data|formatted|coefficient|ohms?|ω")
_SETTING = re.compile(
    r"\W*(?:(?:trace |data |graph )?(?:format|type)|name|meas\w*(?: type| mode)?|mode|parameter"
    r"|y.?(?:axis|unit))\s*[,;:=\t]\W*(.+)"
)


@dataclass(frozen=True)
class Meaning:
    ports: Ports | None
    part: Part | None
    rest: str
    """What else the header says, which tells one trace from another."""


def meaning_of(header: str, unit: str = "") -> Meaning:
    text = _plain(f"{header[:300]} {unit.removeprefix(':1')}")
    # HFSS follows a header with the variables that were held fixed.
    subject, _, fixed = text.partition("] - ")
    part = next((part for part, pattern in _PARTS if pattern.search(subject)), None)
    if _IMPEDANCE.search(subject) and part not in ("r", "x", "vswr", "loss"):
        part = "r" if part == "re" else "x" if part == "im" else "other"
    elif _OTHER.search(subject):
        part = "other"
    rest = subject
    for pattern in (_NUMBERED, _NAMED_PORTS, _VSWR_PORT, *(p for _, p in _PARTS), _NO_NEWS):
        rest = pattern.sub(" ", rest)
    rest = _IMPEDANCE.sub(" ", re.sub(r"reflection|transmission|gamma|γ", " ", rest))
    return Meaning(
        _ports(subject), part, " ".join(re.findall(r"\w+", f"{rest} {fixed}".replace("_", " ")))
    )


def meaning_of_notes(notes: Sequence[str]) -> Meaning:
    """From settings such as `Meas Type,S11`, `Format,Log Mag` or `Name=S11_SWR`, and titles."""
    lines = [_plain(note[:300]) for note in notes[-200:]]
    settings = [found[1] for line in lines if (found := _SETTING.match(line))]
    parts = {part for line in settings if (part := _first_part(line))}
    ports = {named for line in settings if (named := _ports(line))}
    ports = ports or {
        _numbered(found) for line in lines for found in _NUMBERED.finditer(line) if found[1]
    }
    if any(re.search(r"smith|polar", line) for line in settings):
        parts = set()
    return Meaning(
        ports.pop() if len(ports) == 1 else None, parts.pop() if len(parts) == 1 else None, ""
    )


def names_reflection(header: str) -> bool:
    return bool(_REFLECTION.search(_plain(header)))


def _first_part(line: str) -> Part | None:
    if re.search(r"delay|dbm", line):
        return "other"
    return next((part for part, pattern in _PARTS if pattern.search(line)), None)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower().strip()


def _numbered(found: re.Match[str]) -> Ports:
    to_port, from_port = (int(port) for port in found.groups() if port)
    return to_port, from_port


def _ports(text: str) -> Ports | None:
    if found := _NUMBERED.search(text):
        return _numbered(found)
    if found := _NAMED_PORTS.search(text):
        return (1, 1) if found[1].strip() == found[2].strip() else (2, 1)
    if found := _VSWR_PORT.search(text):
        return int(found[1]), int(found[1])
    return (2, 1) if _TRANSMISSION.search(text) else None
