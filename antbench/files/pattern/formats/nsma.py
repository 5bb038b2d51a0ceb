"""NSMA WG16.99.050 and TIA-804 (.adf, .nsma): `KEYWRD:,value` records, and cuts under them."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from antbench.analysis.arrays import FloatArray, amplitude_db
from antbench.analysis.pattern.model import RELATIVE, Cut, Pattern, Scale, make_cut
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.pattern.assemble import assemble
from antbench.files.pattern.formats.numbers import (
    HEAD,
    NUMBER,
    Line,
    check_announced,
    damaged,
    filled_lines,
    number_rows,
    numbers_in,
)
from antbench.files.pattern.msi import COUNTED_UPWARDS
from antbench.files.pattern.series import GAIN, Series, check_count, concatenated, theta_and_phi
from antbench.units import DIPOLE_GAIN_DBI

_RECORD = re.compile(r"([A-Z][A-Z0-9]{4,5}) ?:[,;\t ]*(.*)", re.IGNORECASE)
_TO_DBI = {"DBI": 0.0, "DBD": DIPOLE_GAIN_DBI}
_CUT_NAMES = {
    "H": "Horizontal",
    "AZ": "Azimuth",
    "V": f"Vertical {COUNTED_UPWARDS}",
    "EL": f"Vertical {COUNTED_UPWARDS}",
}
_BAND_GAINS = (("MDGAIN", 0.5), ("LWGAIN", 0.0), ("HGGAIN", 1.0))


@dataclass
class _Table:
    records: dict[str, str]
    """Those in force where it stands."""
    rows: list[Line] = field(default_factory=list)

    def number(self, key: str) -> float | None:
        found = re.match(NUMBER, self.records.get(key, "")[:30])
        value = float(found[0].replace(",", ".")) if found else np.inf
        return value if abs(value) < 1e9 else None

    @property
    def frequency_hz(self) -> float | None:
        return round(max(self.number("PATFRE") or 0, 0) * 1e6, 3) or None

    @property
    def ports(self) -> tuple[str, str]:
        """The polarisation of the antenna, and of the source that it was measured with."""
        antenna, _, source = self.records.get("POLARI", "").partition("/")
        return antenna.strip(), source.strip() or antenna.strip()


def is_nsma(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*PATCUT ?:", text[:HEAD]))


def read_nsma(text: str, name: str) -> Pattern:
    tables, records = _tables(filled_lines(text, name), name)
    warnings = []
    if "ENVELOPE" in records.get("PATTYP", ""):
        warnings.append("It is an envelope: a limit that the pattern stays under, not a reading.")
    several = len({table.ports[0] for table in tables}) > 1
    cuts: list[tuple[bool, Cut]] = []
    planes: dict[tuple[object, ...], list[Series]] = {}
    for table in tables:
        angle_deg, level_db, scale = _levels(table, name, warnings)
        antenna, source = table.ports
        designator, port = table.records["PATCUT"], f"Port {antenna}" * several
        if phi_deg := numbers_in(designator, 1):
            axes = theta_and_phi(angle_deg, np.full(len(angle_deg), phi_deg[0]))
            title = f"{port} {'cross' * (antenna != source)}".strip()
            series = Series(title, axes, {"plain": level_db}, {}, scale, table.frequency_hz)
            planes.setdefault((title, table.frequency_hz), []).append(series)
        else:
            title = f"{port} {_CUT_NAMES.get(designator, designator[:20])}".strip()
            cut = make_cut(title, angle_deg, level_db, frequency_hz=table.frequency_hz, scale=scale)
            cuts.append((antenna != source, cut))
    pattern = Pattern((), origin=Origin(name), warnings=tuple(dict.fromkeys(warnings)))
    if planes:
        pattern = assemble(list(map(concatenated, planes.values())), pattern.origin, warnings)
    return replace(pattern, cuts=(*_with_cross_polar(cuts), *pattern.cuts))


def _tables(lines: list[Line], name: str) -> tuple[list[_Table], dict[str, str]]:
    size_limits.check_points(len(lines), name)
    tables: list[_Table] = []
    records: dict[str, str] = {}
    table = None
    for number, whole in lines:
        line = whole.partition("!")[0].strip(" \t,")
        if record := _RECORD.match(line):
            records[record[1].upper()] = record[2].upper()
            table = None
        elif line and "PATCUT" in records and "ENDFIL" not in records:
            if table is None:
                tables.append(table := _Table(dict(records)))
                check_count(len(tables), name)
            table.rows.append((number, line))
    if not tables:
        raise damaged(name, "it has no cut")
    if "ENDFIL" not in records and (cuts := tables[-1].number("NUMCUT")):
        announced = cuts * (tables[-1].number("NOFREQ") or 1)
        check_announced(len(tables), max(announced, len(tables)), "cuts", name)
    return tables, records


def _levels(table: _Table, name: str, warnings: list[str]) -> tuple[FloatArray, FloatArray, Scale]:
    # A third number is the phase.
    width = 2 if numbers_in(table.rows[0][1], 2) else 3
    angle_deg, values = number_rows(table.rows, width, name).T[:2]
    announced = table.number("NUPOIN") or 0
    # Some writers close the circle with a row that they do not count.
    if announced and len(values) != announced + 1:
        check_announced(len(values), announced, "points in a cut", name)
    gain_unit, _, unit = table.records.get("GUNITS", "").replace(" ", "").partition("/")
    if unit not in (*_TO_DBI, "DBR", "LIN"):
        raise InputError(f"{name} does not state its units. Add a line such as `GUNITS:,DBI/DBR`.")
    if np.abs(angle_deg).max() > 720 or values.max() > 1000:
        raise damaged(name, f"the cut at line {table.rows[0][0]} is not angles and levels")
    if unit in _TO_DBI:
        return angle_deg, values + _TO_DBI[unit], GAIN
    level_db = amplitude_db(values) if unit == "LIN" else values
    if level_db.max() > 0.5:
        warnings.append(
            f"Its levels are marked as relative to the peak, and reach +{level_db.max():.1f} dB. "
            "The stated gain is not added to them."
        )
    elif (gain := _stated_gain(table)) is None or gain_unit not in _TO_DBI:
        warnings.append("It states no gain in dBi or dBd, so the levels are relative to the peak.")
    else:
        return angle_deg, level_db + gain + _TO_DBI[gain_unit], GAIN
    return angle_deg, level_db, RELATIVE


def _stated_gain(table: _Table) -> float | None:
    """Of the low, middle and high gains, the one nearest to the pattern's frequency."""
    low, high, own = (table.number(key) or 0 for key in ("LOWFRQ", "HGHFRQ", "PATFRE"))
    place = (own - low) / (high - low) if 0 < low <= own <= high and low < high else 0.5
    keys = [key for key, at in sorted(_BAND_GAINS, key=lambda each: abs(each[1] - place))]
    gain = next((table.number(key) for key in keys if table.number(key)), table.number("MDGAIN"))
    return gain if gain is None or abs(gain) < 1000 else None


def _with_cross_polar(cuts: list[tuple[bool, Cut]]) -> list[Cut]:
    crossed = {(cut.name, cut.frequency_hz): cut for is_cross, cut in cuts if is_cross}
    paired = [
        replace(cut, cross=crossed.pop((cut.name, cut.frequency_hz), None))
        for is_cross, cut in cuts
        if not is_cross
    ]
    return paired + [replace(cut, name=f"{cut.name} cross") for cut in crossed.values()]
