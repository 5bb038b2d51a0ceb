"""MSI Planet antenna files: keywords, then two cuts as attenuation below the peak gain."""

import re

import numpy as np

from antbench.analysis.arrays import FloatArray
from antbench.analysis.pattern.cut_figures import CutFigures
from antbench.analysis.pattern.model import RELATIVE, Cut, Pattern, Scale, make_cut
from antbench.analysis.pattern.result import PatternResult
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ
from antbench.files.text import Text, plain_signs, split_lines
from antbench.units import DIPOLE_GAIN_DBI

_BLOCK = re.compile(r"(HORIZONTAL|VERTICAL)[ \t]+(\d+)[ \t]*", re.IGNORECASE)
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_ROW = re.compile(rf"({_NUMBER})[ \t;]+({_NUMBER}|inf)", re.IGNORECASE)
_SIMULATED = "SIMULATED"
_DEEPEST_DB = 99.0
COUNTED_UPWARDS = "(elevation)"
"""Ends the name of a vertical cut whose angles count upwards. Planet's count downwards."""


def is_msi(text: str) -> bool:
    return re.search(rf"^[ \t]*{_BLOCK.pattern}$", text, re.IGNORECASE | re.MULTILINE) is not None


def read_msi(text: Text, name: str) -> Pattern:
    keywords, blocks = _parse(split_lines(plain_signs(text.text), name), name)
    warnings = list(text.warnings)
    peak_db, scale = _peak(keywords.get("GAIN"), name, warnings)
    stated = re.fullmatch(rf"({_NUMBER})\s*([kmg]?hz)?", keywords.get("FREQUENCY", "").lower())
    frequency_hz = round(_number(stated[1]) * HERTZ[stated[2] or "mhz"], 3) if stated else None
    cuts = []
    for title, rows in blocks.items():
        angle_deg, attenuation_db = rows.T
        if attenuation_db.max() <= 0 and attenuation_db.min() < 0:
            attenuation_db = -attenuation_db
            warnings.append("Its attenuations are negative, and are read as dB below the peak.")
        elif attenuation_db.min() < -0.5:
            raise InputError(
                f"{name}: the {title} block has an attenuation of {attenuation_db.min():g} dB. "
                "Planet's values are dB below the peak, so none is negative."
            )
        level_db = peak_db - attenuation_db
        cuts.append(
            make_cut(
                title.capitalize(), angle_deg, level_db, frequency_hz=frequency_hz, scale=scale
            )
        )
    if len(cuts) == 1:
        warnings.append(f"It has only a {cuts[0].name.lower()} cut, so it may be cut off.")
    origin = Origin(name, simulated=keywords.get("COMMENT", "").startswith(_SIMULATED))
    return Pattern(tuple(cuts), origin=origin, warnings=tuple(dict.fromkeys(warnings)))


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _parse(lines: list[str], name: str) -> tuple[dict[str, str], dict[str, FloatArray]]:
    keywords: dict[str, str] = {}
    blocks: dict[str, tuple[int, list[tuple[float, float]]]] = {}
    rows: list[tuple[float, float]] | None = None
    for number, line in enumerate(map(str.strip, lines), start=1):
        if block := _BLOCK.fullmatch(line):
            if block[1].upper() in blocks:
                raise InputError(
                    f"{name}, line {number}: a second {block[1]} block. Split the file."
                )
            blocks[block[1].upper()] = int(block[2]), (rows := [])
        elif rows is not None and (row := _ROW.fullmatch(line)):
            rows.append((_number(row[1]), _number(row[2])))
        elif line[:1].isalpha():
            key, *value = line.split(maxsplit=1)
            keywords.setdefault(key.upper(), "".join(value))
        elif line and rows is not None:
            raise InputError(
                f"{name}, line {number}: '{line[:40]}' is not an angle and an attenuation."
            )
    for title, (count, found) in blocks.items():
        # Some writers close the circle with a row at 360°.
        if len(found) - count not in (0, 1):
            raise InputError(
                f"{name}: the {title} block announces {count} rows and has {len(found)}. The "
                "file is cut off or damaged; copy it again."
            )
    return keywords, {title: np.array(found) for title, (_, found) in blocks.items() if found}


def _peak(gain: str | None, name: str, warnings: list[str]) -> tuple[float, Scale]:
    if not gain:
        warnings.append("It states no GAIN, so the levels are relative to the peak.")
        return 0.0, RELATIVE
    found = re.fullmatch(rf"({_NUMBER})\s*\(?(db[di]?)?\)?", gain.lower())
    if not found:
        raise InputError(f"{name}: 'GAIN {gain[:40]}' is not a gain, such as GAIN 13.6 dBd.")
    if found[2] in (None, "db"):
        warnings.append("Its GAIN is not marked dBi or dBd. It is read as dBd, Planet's default.")
    return _number(found[1]) + DIPOLE_GAIN_DBI * (found[2] != "dbi"), Scale("gain", "dBi")


def msi_text(result: PatternResult, title: str) -> str:
    """An H-plane cut is the horizontal one, as for an antenna mounted for vertical polarisation."""
    horizontal, vertical = _two_cuts(result)
    peak_dbi = max(horizontal.peak_db, vertical.peak_db)
    origin = f"{_SIMULATED}, by" if result.simulated else "Written by"
    keywords = {
        "NAME": title,
        "FREQUENCY": horizontal.frequency_hz and f"{horizontal.frequency_hz / 1e6:.10g}",
        "H_WIDTH": f"{horizontal.hpbw_deg or 360:.1f}",
        "V_WIDTH": f"{vertical.hpbw_deg or 360:.1f}",
        "FRONT_TO_BACK": horizontal.front_to_back_db and f"{horizontal.front_to_back_db:.1f}",
        "GAIN": f"{peak_dbi - DIPOLE_GAIN_DBI:z.2f} dBd",
        "COMMENT": f"{origin} antbench. Horizontal: {horizontal.name}. Vertical: {vertical.name}.",
    }
    lines = [f"{key} {re.sub('[^ -~]', '?', value)}" for key, value in keywords.items() if value]
    for block, figures in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        lines += [f"{block} 360", *_rows(figures.cut, peak_dbi)]
    return "\r\n".join(lines) + "\r\n"


def _rows(cut: Cut, peak_dbi: float) -> list[str]:
    angle_deg = np.arange(360) * (-1 if cut.name.endswith(COUNTED_UPWARDS) else 1)
    attenuation_db = np.minimum(peak_dbi - cut.at(angle_deg), _DEEPEST_DB)
    return [f"{angle} {value:z.2f}" for angle, value in enumerate(attenuation_db)]


def _two_cuts(result: PatternResult) -> tuple[CutFigures, CutFigures]:
    cuts = result.cuts
    if len({cut.frequency_hz for cut in cuts} - {None}) > 1:
        raise InputError("An MSI file holds one frequency. Choose it: `pattern analyze --freq`.")
    if len(cuts) != 2:
        raise InputError(
            f"An MSI file holds a horizontal and a vertical cut, and this pattern has {len(cuts)}. "
            "Measure with --plane both, or analyze a file for each cut together."
        )
    for cut in cuts:
        if not cut.full_circle:
            raise InputError(f"An MSI file needs full circles, and '{cut.name}' is not one.")
        if cut.unit != "dBi":
            raise InputError(
                f"An MSI file states a gain, and '{cut.name}' is in {cut.unit}. Give the "
                "antenna's gain: `pattern analyze --peak-gain`."
            )
    horizontal, vertical = sorted(cuts, key=_verticality)
    return horizontal, vertical


def _verticality(cut: CutFigures) -> int:
    """Cuts that give no hint stay in their order."""
    if cut.plane is not None:
        return 1 if cut.plane == "E" else -1
    name = cut.name.lower()
    lying, standing = r"horiz|azimuth(?!=)|elevation=", r"vert|elevation(?!=)|azimuth="
    return bool(re.search(standing, name)) - bool(re.search(lying, name))
