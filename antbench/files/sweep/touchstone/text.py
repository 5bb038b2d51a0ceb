"""A Touchstone file as it was really saved, sorted into options, comments and rows."""

import re
from dataclasses import dataclass, field

import numpy as np

from antbench.errors import InputError
from antbench.files.text import plain_signs, split_lines

_OPTION = r"[kmgt]?hz|[syzgh]|ri|ma|db|r|r?\d[\d.,]*(?:e[+-]?\d+)?|ohms?"
_OPTION_LINE = re.compile(
    rf'[ \t"]*#[ \t,;]*(?:(?:{_OPTION})(?:[ \t,;="]+|$|(?=[!#])))*(?:[!#].*)?', re.I
)
# One that has lost its `#`, or was made a comment.
_UNMARKED_OPTION_LINE = re.compile(
    r"[\s#]*[kmg]?hz\s+[syz]\s+(?:ri|ma|db)\s+r\s*\d[\d.,]*\s*", re.IGNORECASE
)
_LOOSE_OPTION_LINE = re.compile(r"\s*#\s*[kmgt]?hz\s+[syzgh]\s.*", re.IGNORECASE)
_REMARK = re.compile(r"\s#")
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_STARTS_WITH_NUMBER = re.compile(r'"?(?:[+-]?[.,]?\d|[+-]?nan\b)', re.IGNORECASE)
_CHARACTERS_SEARCHED = 400_000
_DATA_SECTIONS = ("", "network data")
_SECTIONS = {"network data", "reference", "noise data", "begin information", "end"}
_KEYWORDS = _SECTIONS | {
    *("version", "number of ports", "number of frequencies", "number of noise frequencies"),
    *("two-port data order", "matrix format", "mixed-mode order", "end information"),
}


@dataclass
class Document:
    option_line: str | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    """Those of version 2, in lower case."""
    comments: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Where each row stands in the file."""
    is_ended: bool = True
    """Whether anything, if only a line end, follows the last row."""
    has_phase: bool = True
    """Scalar analysers write a frequency and a magnitude alone."""
    warnings: list[str] = field(default_factory=list)


def has_touchstone_header(text: str) -> bool:
    start = text[: max(text.rfind(mark, 0, _CHARACTERS_SEARCHED) for mark in "!#[") + 300]
    for line in start.split("\n"):
        if _UNMARKED_OPTION_LINE.fullmatch(line):
            return True
        if _is_option_line(line) and re.search(r"\b(?:[kmgt]?hz|s|ri|ma)\b", line, re.IGNORECASE):
            is_table_header = re.fullmatch(r"\W*[kmgt]?hz\W+db\W*", line, re.IGNORECASE)
            return not is_table_header
        if re.match(r"\s*\[(?:number of ports|network data)\]", line, re.IGNORECASE):
            return True
    return False


def _is_option_line(line: str) -> bool:
    line = plain_signs(line[:300])
    if "#" not in line or re.match(r"\W*(?:#\s*#|\d[\W\d]*$)", line):
        return False
    return bool(_OPTION_LINE.fullmatch(line) or _LOOSE_OPTION_LINE.fullmatch(line))


def scan(text: str, name: str) -> Document:
    """Sort the lines into options, keywords, comments and rows."""
    text = plain_signs(text)
    lines, document = split_lines(text, name), Document()
    plain_rows = _plain_ending(text, lines)
    head = lines[: len(lines) - (not lines[-1]) - len(plain_rows)]
    section, prose = "", list[int]()
    for number, line in enumerate(head, start=1):
        section = _take_line(document, line.strip(), number, section, prose, name)
    if section in _DATA_SECTIONS:
        document.rows += plain_rows
        document.lines += range(len(head) + 1, len(head) + 1 + len(plain_rows))
    if document.option_line is None:
        _recover_options(document)
    if prose:
        document.warnings.append(
            f"Text that is not Touchstone is left out: {len(prose)} line{'s' * (len(prose) > 1)}, "
            f"from line {min(prose)} ('{lines[min(prose) - 1].strip()[:40]}')."
        )
    document.is_ended = not document.lines or document.lines[-1] < len(lines)
    return document


def _recover_options(document: Document) -> None:
    if found := next(filter(_UNMARKED_OPTION_LINE.fullmatch, document.comments), None):
        document.option_line = found
        document.warnings.append(f"'{found.strip(' #')[:40]}' is taken for the option line.")


def _plain_ending(text: str, lines: list[str]) -> list[str]:
    """The lines after the last comment or option, if all are bare numbers. Most files end so."""
    last_mark = max(text.rfind(mark) for mark in "!#[")
    ending = text[last_mark:].partition("\n")[2]
    if last_mark < 0 or "[" in text or not ending.isascii():
        return []
    data = ending.encode()
    # Searching for two characters is slow in text that is full of the first.
    is_minus = np.frombuffer(data, dtype=np.uint8) == ord("-")
    if data.translate(None, b"0123456789eE+-. \t\n") or (is_minus[1:] & is_minus[:-1]).any():
        return []
    rows = lines[text.count("\n", 0, last_mark) + 1 : len(lines) - (not lines[-1])]
    return rows if all(rows) and not any(map(str.isspace, rows)) else []


def _take_line(
    document: Document, line: str, number: int, section: str, prose: list[int], name: str
) -> str:
    """File one line, and return the section that the next lies in."""
    content, mark, comment = line.partition("!")
    if section in _DATA_SECTIONS and _STARTS_WITH_NUMBER.match(content):
        document.rows.append(_REMARK.split(content)[0] if "#" in content else content)
        document.lines.append(number)
    elif not content.strip('",; \t'):
        document.comments += [comment] if mark else []
    elif _is_option_line(content):
        if document.option_line is None:
            # What began with a digit above the option line, such as a date, was not data.
            prose += document.lines
            document.rows, document.lines = [], []
        _set_options(document, "#".join(content.split("#")[:2]).strip(), number, name)
    elif keyword := _KEYWORD.match(content):
        title = " ".join(keyword[1].lower().split())
        if title in _KEYWORDS:
            document.keywords[title] = keyword[2].strip(",; \t")
            return title if title in _SECTIONS else ""
        prose += [number] if section in _DATA_SECTIONS else []
    elif section == "reference":
        document.keywords[section] += f" {content}"
    elif section in _DATA_SECTIONS:
        prose.append(number)
        document.comments.append(line)
    return section


def _set_options(document: Document, line: str, number: int, name: str) -> None:
    # A bare `#` means the defaults, but beside a full option line it is an empty comment.
    if document.option_line is None or (document.option_line == "#" and not document.rows):
        document.option_line = line
    elif line != "#" and line.lower().split() != document.option_line.lower().split():
        if document.rows:
            raise InputError(
                f"{name}, line {number}: a second, different option line follows data, as if two "
                "files were joined. Split them."
            )
        document.warnings.append(f"The second option line, line {number}, is ignored.")
