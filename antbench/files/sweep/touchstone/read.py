"""Touchstone versions 1 and 2.

scikit-rf parses the tidied text of everything but plain version 1 S-parameters. Those are
complete once their rows are checked, and reading them twice would take three times as long.
"""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, from_pair
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files.frequency_units import HERTZ, to_hertz
from antbench.files.sweep.candidates import Candidate, parameter_name
from antbench.files.sweep.networks import with_reference
from antbench.files.sweep.origin_notes import read_origin
from antbench.files.sweep.touchstone.rows import read_records
from antbench.files.sweep.touchstone.text import Document, scan
from antbench.files.text import Text

_EXTENSION = re.compile(r"\.[syzgh]([1-9]\d?)p$", re.IGNORECASE)
_ONE_MEASUREMENT = re.compile(
    r"(?:(?:measurements?|param(?:eter)?s?)\s*:|^\s*freq\S*\s+(?:(?:re|db|mag):?)?(?:trc\d+_)?)"
    r"\s*S([1-9])([1-9])(?!\d)",
    re.IGNORECASE,
)
# Without a stated unit, larger numbers are likelier to be megahertz.
_HIGHEST_DEFAULT_GHZ = 110


@dataclass(frozen=True)
class OptionLine:
    unit: str = ""
    parameter: str = "s"
    form: str = "ma"
    reference_ohm: tuple[float, ...] = ()


def ports_in_name(name: str) -> int | None:
    found = _EXTENSION.search(name)
    return int(found[1]) if found else None


def touchstone_candidates(text: Text, name: str, freq_unit: str | None) -> list[Candidate]:
    document = scan(text.text, name)
    options = _options(document, name)
    records, ports = read_records(document, _stated_ports(document, name), name)
    _check_records(document, options, records, ports, name)
    unit = options.unit or ("" if freq_unit else _default_unit(document, records[:, 0]))
    frequency_hz, unit_warnings = to_hertz(records[:, 0], unit, freq_unit, name)
    reference = _reference(document, options, len(records), ports, name)
    if options.parameter == "s" and not document.keywords:
        matrix = from_pair(records[:, 1::2], records[:, 2::2], options.form)
        matrix = matrix.reshape(-1, ports, ports)
        matrix = matrix.transpose(0, 2, 1) if ports == 2 else matrix
    else:
        matrix, reference = _parse_with_skrf(document, options, records, reference, name)
    notes = (*text.warnings, *document.warnings, *unit_warnings)
    power_waves = any("uses the power definition" in line for line in document.comments[:50])

    def load(row: int, column: int, parameter: str) -> Trace:
        origin = read_origin(document.comments, parameter, name)
        values = np.ascontiguousarray(matrix[:, row, column])
        is_zero_filled = options.form == "db" and np.all(values == 1)
        has_phase = document.has_phase and not is_zero_filled
        trace = Trace(frequency_hz, values, has_phase, None, parameter, origin, notes)
        if has_phase and options.form != "ri" and not values.imag.any() and not origin.solver:
            trace = trace.warned(
                "Every angle is zero; if no phase was measured, ignore the impedance."
            )
        return with_reference(trace, reference[:, column], power_waves)

    offered = []
    for row, column in np.ndindex(ports, ports):
        named = _measured_ports(document.comments) if ports == 1 else (row + 1, column + 1)
        label = parameter_name(*named)
        # A one-port file is its own port 1, whichever port of the analyser measured it.
        own = (1, 1) if ports == 1 and named[0] == named[1] else named
        offered.append(Candidate(label, own, partial(load, row, column, label)))
    return offered


def _measured_ports(comments: Sequence[str]) -> tuple[int, int]:
    """Analysers save any one trace as .s1p, a transmission too, and say which in a comment."""
    theirs = (line[:300] for line in comments[:50] if not line.startswith(" antbench "))
    found = next(filter(None, map(_ONE_MEASUREMENT.search, theirs)), None)
    return (int(found[1]), int(found[2])) if found else (1, 1)


def _options(document: Document, name: str) -> OptionLine:
    if document.option_line is None:
        document.warnings.append(
            "There is no option line; Touchstone's defaults are assumed (S, magnitude and angle, "
            "50 Ω, and GHz unless --freq-unit says otherwise)."
        )
        return OptionLine()
    line = re.sub(r"(?<=\d),(?=\d)", ".", document.option_line.lower())
    # Python writes a complex 50 Ω as (50+0j).
    line = re.sub(r"[+-](?:0[.0]*j|j0[.0]*)(?![\d.])", "", line)
    fields: dict[str, str] = {}
    resistances = []
    for word in re.findall(r"[a-z]+|[+-]?\d[\d.]*(?:e[+-]?\d+)?", line):
        if word in HERTZ:
            fields["unit"] = word
        elif word in ("s", "y", "z", "g", "h"):
            fields["parameter"] = word
        elif word in ("ri", "ma", "db"):
            fields["form"] = word
        elif not word.isalpha():
            resistances.append(word)
        elif word not in ("r", "ohm", "ohms"):
            raise InputError(
                f"{name}: '{word}' in the option line is unknown. It should read like "
                "`# MHz S DB R 50`, with DB, MA or RI."
            )
    if "form" not in fields:
        document.warnings.append("The option line names no format; magnitude and angle is assumed.")
    if "reference" in document.keywords:
        resistances = document.keywords["reference"].replace(",", ".").split()
    return OptionLine(**fields, reference_ohm=_resistances(resistances, name))


def _resistances(words: Sequence[str], name: str) -> tuple[float, ...]:
    try:
        ohms = tuple(map(float, words))
    except ValueError:
        ohms = (np.nan,)
    if not all(1e-6 < ohm < 1e9 for ohm in ohms):
        raise InputError(
            f"{name}: the reference impedance '{' '.join(words)[:40]}' is not a positive "
            "resistance. Fix the header."
        )
    return ohms


def _stated_ports(document: Document, name: str) -> int | None:
    version = document.keywords.get("version", "2.0")
    if not re.match(r"[12](?:[.,]\d)?\b", version):
        raise InputError(f"{name} is Touchstone {version[:20]}; versions 1 and 2 can be read.")
    stated = document.keywords.get("number of ports")
    if stated is None:
        return ports_in_name(name)
    if not re.fullmatch(r"[1-9][0-9]?", stated):
        raise InputError(f"{name}: [Number of Ports] is '{stated[:20]}', not 1 to 99. Fix it.")
    return int(stated)


def _check_records(
    document: Document, options: OptionLine, records: FloatArray, ports: int, name: str
) -> None:
    if options.form == "ma" and np.any(records[:, 1::2] < 0):
        cause = (
            "has no option line, and Touchstone's defaults (GHz, magnitude and angle) cannot hold"
            if document.option_line is None
            else "is in magnitude and angle by its option line, which cannot hold"
        )
        raise InputError(
            f"{name} {cause}: some magnitudes are negative. Put the true unit and format on its "
            "first line, such as `# MHz S RI R 50` or `# MHz S DB R 50`."
        )
    if not document.has_phase:
        if options.form == "ri" or options.parameter != "s":
            raise InputError(f"{name} has one number for each frequency, not two. Export it again.")
        document.warnings.append("The rows hold a magnitude and no angle.")
    if (named := ports_in_name(name)) not in (None, ports):
        document.warnings.append(f"The name says {named}-port, but the data are {ports}-port.")
    promised = document.keywords.get("number of frequencies", "")
    if re.fullmatch(r"[0-9]{1,9}", promised) and int(promised) != len(records):
        cut = " The file may be cut off." if int(promised) > len(records) else ""
        document.warnings.append(
            f"The header promises {promised} frequencies, but there are {len(records)}.{cut}"
        )
    elif not promised and "network data" in document.keywords and "end" not in document.keywords:
        document.warnings.append("The data have no [End] line, so the file may be cut off.")
    if options.form != "ri" and _wraps_like_radians(records[:, 2]):
        document.warnings.append(
            "The angles look like radians, but are read as degrees, as Touchstone defines them. "
            "If they are radians, ignore the impedance."
        )


def _wraps_like_radians(angles: FloatArray) -> bool:
    return bool(np.abs(angles).max() < 3.15 and np.any(np.abs(np.diff(angles)) > 5))


def _default_unit(document: Document, frequencies: FloatArray) -> str:
    if np.any(frequencies > _HIGHEST_DEFAULT_GHZ):
        return ""
    if document.option_line is not None:
        document.warnings.append("The option line names no frequency unit; GHz is assumed.")
    return "GHz"


def _reference(
    document: Document, options: OptionLine, count: int, ports: int, name: str
) -> ComplexArray:
    """The reference impedance by frequency and port."""
    if (varying := _port_impedances(document.comments, count, ports)) is not None:
        return varying
    if len(options.reference_ohm) not in (0, 1, ports):
        raise InputError(
            f"{name} gives {len(options.reference_ohm)} reference impedances for {ports} "
            "port(s). Fix the header."
        )
    if not options.reference_ohm:
        if any("not renormalized" in line for line in document.comments[:50]):
            return np.full((count, ports), np.nan, dtype=np.complex128)
        if document.option_line is not None:
            document.warnings.append("The option line names no reference; 50 Ω is assumed.")
    ohms = np.array(options.reference_ohm or (50.0,), dtype=np.complex128)
    return np.broadcast_to(ohms, (count, ports))


def _port_impedances(comments: Sequence[str], count: int, ports: int) -> ComplexArray | None:
    """HFSS follows each frequency with its ports' impedances, as a list or as a matrix."""
    if len(comments) < count:
        return None
    blocks = re.findall(
        r"(?im)^[ \t]*port impedance((?:[-+\d.,\s]|(?<=\d)e)*)$", "\n".join(comments)
    )
    try:
        numbers = np.array([block.replace(",", ".").split() for block in blocks], dtype=np.float64)
    except ValueError:
        return None
    if numbers.shape not in ((count, 2 * ports), (count, 2 * ports**2)):
        return None
    impedances = numbers.view(np.complex128)
    return impedances if impedances.shape[1] == ports else impedances[:, :: ports + 1]


def _parse_with_skrf(
    document: Document, options: OptionLine, records: FloatArray, reference: ComplexArray, name: str
) -> tuple[ComplexArray, ComplexArray]:
    """The S-matrix by frequency, and its reference. A NaN spoils a row that is converted."""
    from skrf.io.touchstone import Touchstone

    needed = records[:, :1] if options.parameter == "s" else records
    ports, usable = reference.shape[1], ~np.isnan(needed).any(axis=1)
    # Version 1 holds normalised values, and scikit-rf would scale Y, G and H as if they were Z.
    is_normalised = "version" not in document.keywords
    ohms = np.ones(ports) if is_normalised else np.nan_to_num(reference[0].real, nan=50.0)
    text = io.StringIO(_tidy_text(document, options, records[usable], ohms))
    text.name = "tidied.ts"
    matrix = np.full((len(records), ports, ports), np.nan, dtype=np.complex128)
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Touchstone(text)
        matrix[usable] = parsed.s
    except (ValueError, TypeError, IndexError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"{name} is not valid Touchstone ({str(error)[:100]}). Export it as S-parameters."
        ) from error
    if options.parameter != "s":
        scale = f", taken as normalised to {reference[0, 0].real:g} Ω as in all version 1 files"
        document.warnings.append(
            f"{options.parameter.upper()}-parameters are converted to S{scale * is_normalised}."
        )
    if "mixed-mode order" in document.keywords and usable.any():
        document.warnings.append(f"The ports are mixed-mode: {', '.join(parsed.port_modes)}.")
        reference = reference * parsed.z0[0] / ohms
    return matrix, reference


def _tidy_text(
    document: Document, options: OptionLine, records: FloatArray, ohms: FloatArray
) -> str:
    """Always version 2, where scikit-rf does not take a step back for the start of noise data."""
    shape = document.keywords.get("matrix format", "full").lower()
    if shape not in ("full", "lower", "upper"):
        shape = "full"
    order = document.keywords.get("two-port data order", "21_12") if shape == "full" else "12_21"
    mixed = document.keywords.get("mixed-mode order")
    lines = [
        "[Version] 2.0",
        f"# Hz {options.parameter} {options.form} R 50",
        f"[Number of Ports] {len(ohms)}",
        f"[Two-Port Data Order] {order}",
        f"[Reference] {' '.join(map(repr, ohms.tolist()))}",
        f"[Matrix Format] {shape}",
        *([f"[Mixed-Mode Order] {mixed}"] if mixed else []),
        "[Network Data]",
        *(" ".join(map(repr, record)) for record in records.tolist()),
    ]
    return "\n".join(lines)
