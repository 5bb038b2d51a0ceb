"""CITI files, as Keysight's analysers and ADS write them."""

import itertools
import math
import re
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray, from_pair
from antbench.analysis.trace import Trace
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.sweep.candidates import Candidate, parameter_name
from antbench.files.sweep.networks import with_reference
from antbench.files.sweep.origin_notes import read_origin
from antbench.files.text import Text, split_lines

_FORMS = {"RI": "ri", "MAGANGLE": "ma", "MA": "ma", "MAG": "ma", "DBANGLE": "db", "DB": "db"}
_ENDS = {"BEGIN": "END", "VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END"}
_MAX_SWEEPS = 10_000


@dataclass
class Package:
    title: str = ""
    variables: list[str] = field(default_factory=list)
    axes: list[FloatArray] = field(default_factory=list)
    declared: list[tuple[str, str]] = field(default_factory=list)
    """The name and format of each array."""
    arrays: list[FloatArray] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def is_citi(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*CITIFILE\b", text[:10_000]))


def citi_candidates(text: Text, name: str) -> list[Candidate]:
    packages = read_packages(text.text, name)
    offered = [
        replace(candidate, label=f"{package.title} {candidate.label}".strip())
        if len(packages) > 1
        else candidate
        for package in packages
        for candidate in _candidates(package, text.warnings, name)
    ]
    if not offered:
        raise InputError(f"{name} is a CITI file with no S-parameters. Export it as Touchstone.")
    return offered


def read_packages(text: str, name: str) -> list[Package]:
    packages = [Package()]
    numbered = enumerate((line.strip() for line in split_lines(text, name)), start=1)
    for number, line in numbered:
        keyword, *words = line.upper().split() or [""]
        package = packages[-1]
        if keyword == "CITIFILE" and package.declared:
            packages.append(Package())
        elif keyword == "NAME":
            package.title = line[4:].strip()
        elif keyword == "VAR" and words:
            package.variables.append(line.split()[1])
        elif keyword == "DATA" and len(words) >= 2:
            package.declared.append(("".join(words[:-1]), words[-1]))
        elif keyword in _ENDS:
            body = []
            for _, row in numbered:
                if row.upper() == _ENDS[keyword]:
                    break
                body += [row] if row and row[0] not in "!#" else []
            else:
                raise InputError(
                    f"{name} is cut off: the list at line {number} has no {_ENDS[keyword]}. "
                    "Save or copy it again."
                )
            numbers = _numbers(keyword, body, number, name)
            (package.arrays if keyword == "BEGIN" else package.axes).append(numbers)
        elif keyword.startswith(("#", "!", "COMMENT")):
            package.comments.append(line)
    return packages


def _numbers(keyword: str, body: list[str], line: int, name: str) -> FloatArray:
    size_limits.check_points(len(body), name)
    try:
        if keyword == "BEGIN":
            return np.array([row.replace(",", " ").split() for row in body], dtype=np.float64)
        if keyword == "VAR_LIST_BEGIN":
            return np.array(body, dtype=np.float64)
        segments = [(float(a), float(b), int(n)) for _, a, b, n in map(str.split, body)]
        size_limits.check_points(sum(abs(count) for *_, count in segments), name)
        return np.concatenate([np.linspace(*segment) for segment in segments])
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"{name}: the list at line {line} holds a row that is not numbers. Export it again."
        ) from error


def _candidates(package: Package, warnings: tuple[str, ...], name: str) -> list[Candidate]:
    if not package.declared:
        return []
    arrays = _arrays(package, name)
    *outer_axes, frequency_hz = package.axes
    sweeps = list(itertools.product(*outer_axes))

    def load(key: str, ports: tuple[int, int] | None, sweep: int) -> Trace:
        rows = slice(sweep * len(frequency_hz), (sweep + 1) * len(frequency_hz))
        parameter = parameter_name(*ports or (1, 1))
        origin = read_origin(package.comments, parameter, name)
        values, has_phase = arrays[key]
        trace = Trace(frequency_hz, values[rows], has_phase, None, parameter, origin, warnings)
        reference = arrays.get(f"PORTZ[{ports[1] if ports else 1}]")
        return trace if reference is None else with_reference(trace, reference[0][rows])

    offered = []
    for key in arrays:
        if found := re.fullmatch(r"S(?:[\[(](\d{1,2}),(\d{1,2})[\])]|(\d)(\d)|\[\d\])?", key):
            numbers = [int(port) for port in found.groups() if port]
            ports = (numbers[0], numbers[1]) if numbers else None
            for index, values in enumerate(sweeps):
                fixed = (f"{v}={x:g}" for v, x in zip(package.variables, values, strict=False))
                label = " ".join([parameter_name(*ports) if ports else key, *fixed])
                offered.append(Candidate(label, ports, partial(load, key, ports, index)))
    return offered


def _arrays(package: Package, name: str) -> dict[str, tuple[ComplexArray, bool]]:
    """Each array's values, and whether they have a phase."""
    variables, axes = package.variables, package.axes
    if not axes or len(axes) != len(variables) or not variables[-1].lower().startswith("freq"):
        raise InputError(f"{name} lists no frequencies for its data. Export it as Touchstone.")
    if math.prod(map(len, axes[:-1])) > _MAX_SWEEPS:
        raise InputError(f"{name} holds more than {_MAX_SWEEPS:,} sweeps. Export fewer.")
    count = math.prod(map(len, axes))
    if [len(array) for array in package.arrays] != [count] * len(package.declared) or not count:
        raise InputError(
            f"{name} is cut off or damaged: it should hold {len(package.declared)} lists of "
            f"{count} values. Save or copy it again."
        )
    arrays = {}
    for (key, form), array in zip(package.declared, package.arrays, strict=True):
        if form in _FORMS and array.shape[1] == 2:
            arrays[key] = from_pair(array[:, 0], array[:, 1], _FORMS[form]), True
        elif array.shape[1] == 1 and (form == "DB" or (form == "MAG" and array.min() >= 0)):
            arrays[key] = from_pair(array[:, 0], np.zeros(count), _FORMS[form]), False
    return arrays
