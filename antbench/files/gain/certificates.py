"""Standard-gain certificates of known formats, as tables with plain headers."""

import re
from dataclasses import replace

from antbench.analysis.arrays import FloatArray
from antbench.errors import InputError
from antbench.files.sweep.citi import Package, is_citi, read_packages
from antbench.files.sweep.formats.satimo import is_satimo_reference, satimo_table
from antbench.files.table.model import Column, DataBlock, DataTable
from antbench.files.text import Text

_TOUCHSTONE = re.compile(r"^[ \t]*#[ \t]*[kmg]?hz[ \t]+[syz][ \t]+(?:db|ma|ri)\b", re.I | re.M)


def certificate_table(text: Text, name: str, is_described: bool) -> DataTable | None:
    """None for a file of no known format. The user's description overrules a legend."""
    if is_citi(text.text):
        return _citi(text, name)
    if is_satimo_reference(text.text) and not is_described:
        return _satimo(text, name)
    if _TOUCHSTONE.search(text.text, 0, 100_000):
        raise InputError(
            f"{name} is a Touchstone sweep, which holds no gain. Name the antenna's certificate."
        )
    return None


def _satimo(text: Text, name: str) -> DataTable:
    table = satimo_table(text, name)
    if not any(re.search(r"GainDataType:\W*Typical", note) for note in table.main.notes):
        return table
    typical = f"{name} holds the maker's typical gain, and not one measured on this antenna."
    return replace(table, warnings=(*table.warnings, typical))


def _citi(text: Text, name: str) -> DataTable:
    """The HP 8530 keeps a standard's gains as an array in dB, or as the real parts of a trace
    that was saved as it was shown."""
    blocks = [_citi_block(p, name) for p in read_packages(text.text, name) if p.declared]
    found = [block for block in blocks if block]
    if not found:
        raise InputError(
            f"{name} is a CITI file of measured parameters, and holds no gain. Name the antenna's "
            "certificate."
        )
    if len(found) > 1:
        raise InputError(f"{name} defines {len(found)} antennas. Keep the one that you used.")
    return DataTable(name, tuple(found), text.warnings)


def _citi_block(package: Package, name: str) -> DataBlock | None:
    if len(package.axes) != 1 or not "".join(package.variables).lower().startswith("freq"):
        raise InputError(f"{name} does not list one sweep of frequencies. Save it again.")
    hertz = package.axes[0]
    if [len(array) for array in package.arrays] != [len(hertz)] * len(package.declared) or not len(
        hertz
    ):
        raise InputError(
            f"{name} is cut off or damaged: it should hold {len(package.declared)} lists of "
            f"{len(hertz)} values. Save or copy it again."
        )
    gains = []
    for (key, form), array in zip(package.declared, package.arrays, strict=True):
        is_shown = package.title.upper().startswith("FORMATTED") and not array[:, 1:].any()
        if key.startswith("GAIN") and form.startswith("DB"):
            gains.append(_column(key, "dBi", array[:, 0]))
        elif (is_shown or form == "DB") and not re.match(r"S[\[(]?\d", key):
            gains.append(_column(key, "", array[:, 0]))
    columns = _column("Frequency", "Hz", hertz), *gains
    return DataBlock(columns, (), range(1, len(hertz) + 1)) if gains else None


def _column(title: str, unit: str, values: FloatArray) -> Column:
    header = f"{title} ({unit})" if unit else title
    return Column(header, title, unit, values, [f"{value:.10g}" for value in values.tolist()])
