"""The form for a target: opening a file, drawing its limits as they are typed, and saving it."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from antbench.analysis.trace import Trace
from antbench.analysis.verdict.judge import against_reference, judge
from antbench.analysis.verdict.limits import Limits
from antbench.config.loader import parse_toml
from antbench.config.named_bands import BANDS_MHZ, find_band, named_band
from antbench.config.target import Target, parse_target
from antbench.config.target_tables import ListedBandTable, TargetFile
from antbench.errors import InputError
from antbench.files.sweep.read import read_trace
from antbench.report.checks import VERDICT_TONES, checks_table, limit_lines
from antbench.units import format_span
from antbench.web.folder import DataFolder
from antbench.web.forms import File
from antbench.web.records import forms
from antbench.web.records.config_file import (
    SAVING,
    ConfigFile,
    Table,
    apply,
    part_of,
    shown,
    toml_of,
    without_path,
)

TOP = -1
"""The origin of the band whose limits stand at the top of the file."""
_KEYS = ("name", "impedance", "decision", "on_caution", "optional")
_BAND_KEYS = (
    *("name", "band", "frequency", "start", "stop", "tolerance"),
    *("return_loss", "vswr", "bandwidth", "realized_gain"),
)
# At the top, these two are the whole target's.
_OF_TOP_BAND = set(ListedBandTable.__struct_fields__) - {"name", "ports"}
_DEEPEST_DB = 200.0


def named_bands() -> list[dict[str, Any]]:
    """Where regions differ, one for each."""
    names = [
        f"{name}-{region}" if region else name
        for name, spans in BANDS_MHZ.items()
        for region in (spans if isinstance(spans, dict) else [""])
    ]
    bands = zip(names, map(named_band, names), strict=True)
    return [{"name": name, "span": format_span(b.low_hz, b.high_hz)} for name, b in bands]


class TargetForm:
    def __init__(
        self,
        folder: DataFolder,
        started: Target | None,
        last_sweep: Callable[[], Trace],
        use: Callable[[File], object],
        on_saved: Callable[[Path], list[str]],
    ) -> None:
        self._folder, self._started, self._last_sweep = folder, started, last_sweep
        self._use, self._on_saved = use, on_saved

    def open(self, form: forms.Opened) -> dict[str, Any]:
        opened = self._opened(form)
        general, top, listed = _split(opened.document())
        parts = [{"origin": TOP, **shown(top, _BAND_KEYS[1:])}] if top or not listed else []
        parts += [{"origin": at, **shown(band, _BAND_KEYS)} for at, band in enumerate(listed)]
        return {
            "file": form.file,
            "started": form.started,
            "revision": opened.revision,
            **shown(general, _KEYS),
            "parts": parts,
        }

    def check(self, form: forms.TargetDraft) -> dict[str, Any]:
        """While one band is not finished, the others are still drawn, but nothing is judged."""
        opened = self._opened(form)
        path = opened.path or self._folder.root / "target.toml"
        general, bands = _edited(opened, form)
        problems: list[dict[str, Any]] = []
        try:
            whole = parse_target(tomli_w.dumps(_joined(general, bands)), path)
            drawn = [whole.limits]
        except InputError as error:
            whole, drawn = None, list(_each_alone(bands, path, problems))
            problems = problems or [_problem(None, without_path(error, path), _KEYS)]
        answer = {"problems": problems, "warnings": list(whole.warnings if whole else ())}
        limits = whole.limits if whole else None
        return answer | _drawing(drawn) | self._backdrop(form.sweep, limits)

    def save(self, form: forms.TargetDraft) -> dict[str, Any]:
        with SAVING:
            opened = self._opened(form)
            replaced = ConfigFile() if form.started else opened
            path = replaced.destination(self._folder, form.name)
            document = _joined(*_edited(opened, form))
            text = toml_of(document, (opened.path or path).parent, path.parent)
            try:
                parse_target(text, path)
            except InputError as error:
                raise InputError(f"Not saved. {without_path(error, path)}") from error
            notes = replaced.write(self._folder, path, text)
            name = self._folder.name_of(path)
            self._use(File(file=name))
            return self.open(forms.Opened(file=name)) | {"notes": notes + self._on_saved(path)}

    def _opened(self, form: forms.Opened) -> ConfigFile:
        if form.started:
            if self._started is None:
                raise InputError("The server was started with no target. Open a file.")
            return ConfigFile(Path(self._started.file).absolute(), self._started.text)
        opened = ConfigFile.opened(self._folder, form)
        # So that no other kind of file, such as a bench's, is ever replaced.
        parse_toml(opened.text, TargetFile, opened.path or Path())
        return opened

    def _backdrop(self, file: str | None, limits: Limits | None) -> dict[str, Any]:
        try:
            swept = read_trace(self._folder.existing(file)) if file else self._last_sweep()
        except InputError as error:
            return {"sweep": None, "sweep_error": str(error) if file else None}
        trace = against_reference(swept, limits.z0_ohm if limits else None) or swept
        span = format_span(trace.frequency_hz[0], trace.frequency_hz[-1])
        reference = "" if trace is swept else f", against {trace.z0_ohm:g} Ω"
        sweep = {
            "label": f"{file or 'The last sweep'}, {span}{reference}",
            "simulated": trace.origin.simulated,
            "frequency_hz": trace.frequency_hz.tolist(),
            "return_loss_db": np.round(np.minimum(-trace.db, _DEEPEST_DB), 3).tolist(),
        }
        return {"sweep": sweep, "judgement": limits and _judgement(limits, swept)}


def _split(document: Table) -> tuple[Table, Table, list[Table]]:
    """What concerns the whole target, the band at its top, and the [[band]] tables."""
    listed = document.pop("band") if isinstance(document.get("band"), list) else []
    top = {key: document.pop(key) for key in list(document) if key in _OF_TOP_BAND}
    return document, top, [_with_band_spelt_out(band) for band in listed]


def _with_band_spelt_out(band: Table) -> Table:
    """A [[band]] that has no frequency is the band that its name says."""
    has_place = band.keys() & {"band", "frequency", "start", "stop", "limit_table"}
    try:
        is_named = not has_place and find_band(band.get("name", "")) is not None
    except InputError:
        is_named = True
    return band | {"band": band["name"]} if is_named else band


def _edited(opened: ConfigFile, form: forms.Draft) -> tuple[Table, list[tuple[bool, Table]]]:
    """What concerns the whole target, and each band with whether it stands at the top."""
    general, top, listed = _split(opened.document())
    if sum(part.origin == TOP for part in form.parts) > 1:
        raise InputError("Only one band stands at the top of a target.")
    bands = [
        (True, apply(top, part.fields, _BAND_KEYS[1:]))
        if part.origin == TOP
        else (False, apply(part_of(listed, part.origin), part.fields, _BAND_KEYS))
        for part in form.parts
    ]
    return apply(general, form.fields, _KEYS), bands


def _joined(general: Table, bands: list[tuple[bool, Table]]) -> Table:
    top = next((band for is_top, band in bands if is_top), {})
    listed = [band for is_top, band in bands if not is_top]
    # The key `band` holds a band's name or the tables, never both.
    if listed and "band" in top:
        top, listed = {}, [top, *listed]
    first = {key: general[key] for key in ("version", "name") if key in general}
    return first | top | general | ({"band": listed} if listed else {})


def _each_alone(
    bands: list[tuple[bool, Table]], path: Path, problems: list[dict[str, Any]]
) -> Iterator[Limits]:
    for place, (is_top, band) in enumerate(bands):
        if is_top and not band and len(bands) > 1:
            continue
        try:
            yield parse_target(tomli_w.dumps(band), path).limits
        except InputError as error:
            problems.append(_problem(place, without_path(error, path), _BAND_KEYS))


def _problem(part: int | None, text: str, keys: tuple[str, ...]) -> dict[str, Any]:
    """With the field that it is about, and in the form's words where the file's would mislead."""
    key = next((key for key in keys if re.match(rf"{key}\b", text)), None)
    if text.startswith("It sets no limit"):
        text = "Type a limit, such as a return loss of 10 dB."
    elif "say where it applies" in text:
        key, text = None, "Say where the limits apply: type a frequency, or choose a band."
    text = text.removeprefix(f"{key}: ")
    return {"part": part, "key": key, "text": text[:1].upper() + text[1:]}


def _drawing(each: list[Limits]) -> dict[str, Any]:
    return {
        "lines": [
            (line.low_hz, line.high_hz, line.return_loss_db)
            for limits in each
            for line in limit_lines(limits)
        ],
        "windows": [(r.minimum, r.maximum) for limits in each for r in limits.resonances],
        "widths": [
            (w.frequency_hz - w.minimum / 2, w.frequency_hz + w.minimum / 2, level)
            for limits in each
            for w in limits.bandwidths
            if w.minimum and (level := w.criterion.return_loss_db)
        ],
    }


def _judgement(limits: Limits, trace: Trace) -> dict[str, Any]:
    judged = judge(limits, trace)
    table = checks_table([check for check in judged.checks if check.verdict != "skipped"])
    cautions = [each.message for each in judged.cautions if not each.expected]
    return {
        "verdict": judged.verdict,
        "tone": VERDICT_TONES[judged.verdict],
        "header": table.header,
        "rows": [[cell.partition("\n")[0] for cell in row] for row in table.rows],
        "tones": table.tones,
        "warnings": [*cautions, *judged.warnings],
    }
