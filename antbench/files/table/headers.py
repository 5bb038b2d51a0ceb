"""Finding a block's column headers, and the units in them, in the lines above its numbers."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from antbench.files.frequency_units import HERTZ
from antbench.files.table.cells import UNIT, is_number
from antbench.files.table.rows import Row
from antbench.files.table.words import in_english, in_latin_units

_RULE_OR_KEYWORD = re.compile(r"[-=_*+|:#!%,;\s]*|BEGIN\b.*")
_BARE_UNIT = re.compile(rf"[(\[]?\s*(?:{UNIT}|mag|lin|re|im|real|imag|-)?\s*[)\]]?", re.IGNORECASE)
_UNIT_IN_HEADER = (
    re.compile(rf"[(\[{{]\s*(?:\w+ in )?({UNIT})\s*[)\]}}]", re.IGNORECASE),
    re.compile(rf"(?:^|(?<=\D)[\s_/,]|[_/,]|(?<=\d)\.)\s*(?:in )?({UNIT})$", re.IGNORECASE),
    re.compile(r"(?<=[a-z])\.?([kMG]?Hz|dB[a-z]?)$"),
    re.compile(r"\[([^\[\]\d]{1,12})\]"),
)
# The comma of S(1,1), S[1,1] or S1,1 separates no columns.
_SEPARATING_COMMA = re.compile(r",(?![^()\[\]]{0,80}[)\]])(?!(?<=S\d,)\d)")
# Headers that are set this far apart may hold any comma, as CST's `S2(1),1(1)/abs,dB` does.
_WIDE_GAP = re.compile(r"(?<=[^\s,])\s{4,}(?=[^\s,(\[])")
_SPACED_HEADER = re.compile(
    rf'"([^"]*)"|(\S+(?:\s+/\s+\S+|\s*\[[^\]]{{0,80}}\]|\s+\([^)]{{0,80}}\)'
    rf"|\s+(?:in )?{UNIT}(?!\S))*)",
    re.IGNORECASE,
)
_AXIS_NAME = re.compile(r"freq|stimulus|angle|theta|phi\b|azim", re.IGNORECASE)
# These begin as a header does.
_SETTING = re.compile(r"(?:freq\w*|angle) ?(?:units?|interpolation)\b", re.IGNORECASE)
_ROWS_SEARCHED = 3
_LONGEST_HEADER = 20_000


def find_headers(above: Sequence[Row], width: int) -> list[str]:
    """At least `width` headers, empty where there is none."""
    rows = [row for row in above[-20:] if not (is_rule(row) or _SETTING.match(row.text))]
    headers = _fieldfox_headers(rows) or _nearest_headers(rows[::-1][:_ROWS_SEARCHED], width)
    return headers + [""] * (width - len(headers))


def header_cells(row: Row, width: int) -> list[str] | None:
    """The row as the headers of `width` columns, if it can be that."""
    for cells in _ways_to_split(row):
        if len(cells) == width and _could_be_headers(cells):
            return cells
    return None


def split_unit(header: str) -> tuple[str, str]:
    """`Frequency (GHz)` as its name and its unit."""
    # HFSS follows a header with the variables that were held fixed.
    subject, dash, fixed = in_latin_units(header).partition("] - ")
    subject += dash[:1]
    for pattern in _UNIT_IN_HEADER:
        if found := pattern.search(subject):
            name = subject[: found.start()] + subject[found.end() :] + dash[1:] + fixed
            return " ".join(name.split()).strip(" /_,"), found[1].strip()
    return header.replace(" []", ""), ""


def _nearest_headers(nearest_first: Sequence[Row], width: int) -> list[str]:
    for index, row in enumerate(nearest_first):
        cells = header_cells(row, width) or _uneven_headers(row, width)
        # Further up, a pair of words is more likely a setting than a header.
        if cells is None or (index and not names_an_axis(cells)):
            continue
        if index + 1 == len(nearest_first):
            return cells
        if all(map(_BARE_UNIT.fullmatch, cells)):
            return _with_units(nearest_first[index + 1], cells)
        return _with_titles(nearest_first[index + 1], cells)
    return []


def _uneven_headers(row: Row, width: int) -> list[str] | None:
    """Headers over columns that were left empty, or too few for the columns."""
    cells = _trimmed(row.cells) or _trimmed(_SEPARATING_COMMA.split(_uncommented(row)))
    names = [cell for cell in cells if cell]
    if any(map(is_number, names)) or not names:
        return None
    if len(cells) <= width and all(map(_BARE_UNIT.fullmatch, cells)):
        return cells + [""] * (width - len(cells))
    is_split_on_spaces = " ".join(cells) == " ".join(row.text.split())
    is_split_on_spaces &= cells != [cell.strip() for cell in row.text.split("\t")]
    return cells if starts_a_table(names) and len(names) > 1 and not is_split_on_spaces else None


def names_an_axis(cells: Sequence[str]) -> bool:
    return any(_AXIS_NAME.match(in_english(cell)) for cell in cells if not is_number(cell))


def starts_a_table(cells: Sequence[str]) -> bool:
    """Whether they name an axis, or the first is in hertz, as `f (GHz)` is."""
    return names_an_axis(cells) or bool(cells and split_unit(cells[0])[1].lower() in HERTZ)


def is_rule(row: Row) -> bool:
    return bool(_RULE_OR_KEYWORD.fullmatch(row.text))


def _with_units(names_row: Row, units: list[str]) -> list[str]:
    names = header_cells(names_row, len(units)) or _uneven_headers(names_row, len(units)) or []
    names += [""] * (len(units) - len(names))
    headers, name = [], ""
    for own_name, unit in zip(names, units, strict=False):
        # A merged cell heads the columns to its right too.
        name = own_name or name
        bare = unit.strip("()[] -")
        headers.append(f"{name} ({bare})".strip() if bare else own_name)
    return headers


def _with_titles(titles_row: Row, headers: list[str]) -> list[str]:
    """Repeated headers under the titles that tell them apart, such as `Board A` and `Board B`."""
    titles = _trimmed(titles_row.cells)
    # A setting such as `Model,E5071C,MY123` fills its first cells.
    is_setting = all(titles[:2]) and not names_an_axis(titles[:1])
    if is_setting or not _repeats(headers) or len(titles) > len(headers):
        return headers
    if any(map(is_number, titles)):
        return headers
    titled, title = [], ""
    for own_title, header in zip_longest(titles, headers, fillvalue=""):
        title = own_title or title
        is_titled = header and not names_an_axis([header]) and not names_an_axis([title])
        titled.append(f"{title} {header}".strip() if is_titled else header or own_title)
    return headers if _repeats(titled) else titled


def _repeats(headers: Sequence[str]) -> bool:
    names = [header for header in headers if header and not names_an_axis([header])]
    return len(set(names)) < len(names)


def _fieldfox_headers(rows: Sequence[Row]) -> list[str]:
    stated = {}
    for row in rows:
        if found := re.match(r'"?! (DATA UNIT|FREQ UNIT|DATA)\b(.*)', row.text):
            stated[found[1]] = found[2].strip(' ,;\t"')
    if "DATA" not in stated or "FREQ UNIT" not in stated:
        return []
    axis, *names = re.split(r"[,;\t]", stated["DATA"])
    unit = f" ({stated['DATA UNIT']})" if stated.get("DATA UNIT") else ""
    return [f"{axis} ({stated['FREQ UNIT']})", *(name.strip() + unit for name in names)]


def _ways_to_split(row: Row) -> Iterator[list[str]]:
    text = _uncommented(row)
    if row.cells and not _splits_a_name(row.cells):
        yield _trimmed(row.cells)
        # The text has lost the empty cells at its start, so splitting it would shift the headers.
        if not row.cells[0] and sum(map(bool, row.cells)) > 1:
            return
    for separator in (r"\t", ";", _WIDE_GAP, _SEPARATING_COMMA, r"(?<=\S)\s{2,}(?=[^\s\[\])])"):
        yield _trimmed(re.split(separator, text))
    if not re.search(r"[;\t]", text):
        yield [quoted or bare for quoted, bare in _SPACED_HEADER.findall(text)]


def _splits_a_name(cells: Sequence[str]) -> bool:
    return any(cell.count("(") != cell.count(")") or cell == "/" for cell in cells)


def _uncommented(row: Row) -> str:
    return row.text[:_LONGEST_HEADER].lstrip("!#%/ ")


def _trimmed(cells: Sequence[str]) -> list[str]:
    trimmed = [cell.strip().strip('"') for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def _could_be_headers(cells: Sequence[str]) -> bool:
    """A setting such as `Points,201` cannot, but `Angle,2.4,2.5` and `Angle,2.4 GHz` can."""
    names = [cell for cell in cells if cell]
    numbers = [cell for cell in names if is_number(cell)]
    if len(names) < 2 or is_number(cells[0]) or names[0].endswith((":", "=")) or names[1] == "=":
        return False
    return len(numbers) != 1 or numbers[0].lower().endswith("hz")
