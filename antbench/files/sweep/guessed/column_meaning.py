"""What a column's header says that it holds: which S-parameter, and in which form."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from antbench.files.sweep.columns.group import Ports, ValueForm
from antbench.files.sweep.guessed.other_quantities import is_other_quantity, is_passed_on
from antbench.files.table.words import in_english, in_latin_units, whole_word

_NUMBERED = re.compile(
    r"(?:(?<![a-z])|(?<=db|re|im|ph)|(?<=mag|ang|deg))"
    r"s(?:[dc]{2}|t)?[_{ ]{0,2}([1-9])[_ -]?([1-9])(?!\d)"
    r"|(?<![a-z])[sz]t?\s?[(\[]?(\d{1,2})(?:\(\d\)|:\d)?(?:[,;.] ?|\]\[)(\d{1,2})"
    r"(?:\(\d\)|:\d)?"
    r"|(?<![a-z])z([1-9])([1-9])(?!\d)"
)
_NAMED_PORTS = re.compile(r"(?<![a-z])[sz]t?\(([^(),]+),([^(),]+)\)")
_VSWR_PORT = re.compile(r"(?:swr|active ?s)t?\((\d)(?::1)?\)")
_IMPEDANCE = re.compile(r"(?<![a-z])(?:z(?:in|t|\d\d|\d)?|impedance|ohms?|ω)(?![a-z])")
_VSWR = r"v?swrt?|v\.s\.w\.r|standing.?wave(?:.?ratio)?"
_RETURN_LOSS = r"(?:ret(?:urn)?|refl(?:ection)?)[\W_]*loss|(?<![a-z])r\.?l(?![a-z])"
_THROUGH_LOSS = r"(?:insertion|transmission|cable|path).?loss|(?<![a-z])[it]l(?![a-z])"
# Losses too, unless they only describe a reflection, as in `VSWR, proximity coupling`.
_COUPLING = re.compile("attenuation|isolation|coupling")
_REFLECTION = re.compile(rf"{_VSWR}|{_RETURN_LOSS}|refle|gamma|γ|rho")
_TRANSMISSION = re.compile(rf"{_THROUGH_LOSS}|transmission|insertion|(?<![a-z])thru(?![a-z])")
# Where words are run together, as in PeakGain, MeasS21, ReZ and Zreal.
_WORD_BOUNDARY = re.compile(
    r"(?<=[a-z])(?=(?!B)[A-Z][a-z]{2}|S\d\d|[YZ](?:in)?\b)|(?<=\b[YZ])(?=(?i:re|im|mag|ph|ang))"
    r"|(?<=\bz)(?=(?:real|imag|mag|phase)\b)"
)
_COMSOL_COMPONENT = re.compile(r"s-parameter,( db,)? (\d\d).component")
# How the trace was taken, as in `S11 (dB) at 45 deg` or CST's `S1,1 (z=3)`, and not what it holds.
_CONDITION = re.compile(
    r"\b\w+ ?= ?[-+]?[\d.]+ ?(?:ohms?|ω|deg)?"
    r"|(?<![\w.,])(?<!\bs )(?:0|\d[\d.]+) ?(?:ohms?|ω|dbm|deg(?:rees?)?|°|%)(?![a-z])"
)
_KILOHMS = re.compile(r"(?<![a-z])k ?(?=ohm|ω)")


_SQUARED = re.compile(r"\|\^?2|\^2|\*\*2|squared")
_NOT_SERIES_OHMS = re.compile(r"parallel|shunt|norm|\|\||(?<![a-z])m ?(?:ohm|ω)")
_PARTS: tuple[tuple[ValueForm, re.Pattern[str]], ...] = (
    ("vswr", re.compile(_VSWR)),
    ("rad", whole_word("rad(?:ians?)?")),
    ("deg", whole_word("deg(?:rees?)?|°|ang(?=:|s\\d\\d|trc)")),
    ("phase", whole_word("c?ang(?:le)?|arg|phase?")),
    ("loss", re.compile(f"{_RETURN_LOSS}|{_THROUGH_LOSS}")),
    ("db", whole_word(r"db(?:20)?|log.?mag(?:nitude)?|mlog|logm")),
    ("re", whole_word("re|real")),
    ("im", whole_word("im|imag(?:inary)?")),
    ("r", re.compile(r"^r(?:s|in)?(?![a-z0-9])|resistance|(?<=smith)\(r\)")),
    ("x", re.compile(r"^j?x(?:s|in)?(?![a-z0-9])|reactance|(?<=smith)\(j?x\)")),
    ("mag", whole_word(r"lin(?:ear)?(?:.?mag(?:nitude)?)?|mlin|rho")),
)
# A magnitude may be linear or in dB.
_FILLER_WORDS = whole_word(
    "mag(?:nitude)?|abs|amplitude|part|in|of|value|data|formatted|coefficient|ohms?|ω|unwrapped"
    r"|smith|(?<=[(\[])u"
)
_SETTING = re.compile(
    r"\W*(?:(?:trace |data |graph )?(?:format|type)|name|meas\w*(?: type| mode)?|mode|parameter"
    r"|y.?(?:axis|unit))\s*[,;:=\t]\W*(.+)"
)


# Titles are prose, so fewer words count there than in a header.
_TITLES: tuple[tuple[str, Ports | None, ValueForm | None], ...] = (
    ("v?swr", (1, 1), "vswr"),
    ("return.?loss", (1, 1), "loss"),
    ("reflection", (1, 1), None),
    ("(?:insertion|transmission|cable|path).?loss|isolation", (2, 1), "loss"),
    ("transmission(?!.?(?:line|loss))|mutual coupling|gain", (2, 1), None),
    ("efficiency|directivity|axial.?ratio", None, "other"),
)
# As in `high-gain patch`, or a setting such as `Cable loss: 2 dB`.
_NOT_A_SUBJECT = re.compile(
    r"\b(?:high|low|standard).\w+"
    r"|\w+(?: ?[(\[]db[)\]])?\W+(?:[\d.,]+ ?(?:db|%|$)|(?:on|off|none|auto)\W*$)"
)


@dataclass(frozen=True)
class ColumnMeaning:
    ports: Ports | None
    part: ValueForm | None
    rest: str
    """What else the header says, which tells one trace from another."""
    scale: float = 1.0
    """What brings its values to ohms."""


def meaning_of(header: str, unit: str = "") -> ColumnMeaning:
    text = _words(header, unit.removeprefix(":1"))
    # HFSS follows a header with the variables that were held fixed.
    subject, _, fixed = text.partition("] - ")
    conditions = " ".join(_CONDITION.findall(subject))
    subject, in_kilohms = _KILOHMS.subn(" ", _CONDITION.sub(" ", subject))
    rest = subject
    for pattern in (_NUMBERED, _NAMED_PORTS, _VSWR_PORT, *(p for _, p in _PARTS), _FILLER_WORDS):
        rest = pattern.sub(" ", rest)
    rest = _IMPEDANCE.sub(" ", re.sub(r"reflection|transmission|gamma|γ", " ", rest))
    words = re.findall(r"[^\W_]+", f"{rest} {conditions} {fixed}")
    return ColumnMeaning(
        _ports(subject), _part(subject), " ".join(words), 1e3 if in_kilohms else 1.0
    )


def _part(subject: str) -> ValueForm | None:
    # HFSS's ports bear the user's names, which may hold any word.
    subject = _NAMED_PORTS.sub(lambda found: f"{found[0][0]}(1,1)", subject)
    part = next((part for part, pattern in _PARTS if pattern.search(subject)), None)
    if _IMPEDANCE.search(subject) and part not in ("r", "x", "vswr", "loss"):
        part = "r" if part == "re" else "x" if part == "im" else "other"
    if part in ("db", None) and _is_coupling(subject):
        part = "loss"
    is_named = part in ("vswr", "loss") or bool(part and _NUMBERED.search(subject))
    is_named |= part == "db" and bool(re.search("refle", subject))
    is_other = (
        is_other_quantity(subject, names_parameter=_names_parameter(subject), names_level=is_named)
        or (part in ("r", "x") and _NOT_SERIES_OHMS.search(subject))
        or (part in ("mag", None) and _SQUARED.search(subject))
    )
    return "other" if is_other else part


def _names_parameter(text: str) -> bool:
    return any(each.search(text) for each in (_NUMBERED, _NAMED_PORTS, _REFLECTION, _TRANSMISSION))


def _is_coupling(text: str) -> bool:
    return bool(_COUPLING.search(text)) and not (_REFLECTION.search(text) or _NUMBERED.search(text))


def is_no_reflection(header: str) -> bool:
    """Such as `Received level`, which names no parameter but cannot be S11."""
    text = _CONDITION.sub(" ", _words(header))
    return is_passed_on(text) and not _names_parameter(text)


def is_in_ohms(header: str) -> bool:
    return bool(re.search(r"[(\[](?:ohms?|ω)[)\]]", _plain(header)))


def meaning_of_notes(notes: Sequence[str]) -> ColumnMeaning:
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
    return ColumnMeaning(
        ports.pop() if len(ports) == 1 else None, parts.pop() if len(parts) == 1 else None, ""
    )


def ports_in(lines: Sequence[str]) -> Ports | None:
    """The one parameter that they name, in any spelling."""
    texts = [_plain(line[:300]) for line in lines]
    named = {_numbered(found) for text in texts for found in _NUMBERED.finditer(text)}
    return named.pop() if len(named) == 1 else None


def meaning_of_titles(titles: Sequence[str]) -> ColumnMeaning | None:
    """The one quantity that they name, if any; its `rest` is the words that name it."""
    text = "\n".join(_NOT_A_SUBJECT.sub(" ", _plain(title[:300])) for title in titles[-200:])
    named = [
        ColumnMeaning(ports, part, found[0].upper() if part == "vswr" else found[0])
        for words, ports, part in _TITLES
        if (found := whole_word(words).search(text))
    ]
    return named[0] if len(named) == 1 else None


def names_reflection(header: str) -> bool:
    return bool(_REFLECTION.search(_plain(header)))


def _first_part(line: str) -> ValueForm | None:
    if re.search(r"delay|dbm", line):
        return "other"
    return next((part for part, pattern in _PARTS if pattern.search(line)), None)


def _words(header: str, unit: str = "") -> str:
    text = _plain(_WORD_BOUNDARY.sub(" ", f"{in_english(header[:300])} {unit}"))
    return _COMSOL_COMPONENT.sub(r"s\2 \1", re.sub(r"^s-(?=[1-4]{2}\b)", "s", text))


def _plain(text: str) -> str:
    return in_english(in_latin_units(unicodedata.normalize("NFKC", text))).lower().strip()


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
    return (2, 1) if _TRANSMISSION.search(text) or _is_coupling(text) else None
