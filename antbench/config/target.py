"""A target: the limits that an antenna must meet and, where known, the design it was made to."""

import difflib
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import msgspec

from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.verdict.limits import Decision, Limit, Limits
from antbench.config.design_table import model_of, patch_of
from antbench.config.loader import parse_toml, read_config
from antbench.config.named_bands import find_band, named_band
from antbench.config.target_limits import band_limits, centre_of
from antbench.config.target_tables import BandTable, DesignTable, FullWaveTable, TargetFile
from antbench.design.laminates import LAMINATES, find_laminate
from antbench.design.patch.model import SYSTEM_OHM, Patch
from antbench.errors import InputError
from antbench.files.output import PathLike

if TYPE_CHECKING:
    from antbench.design.diagnosis.baseline import Baseline


@dataclass(frozen=True, eq=False)
class Target:
    name: str
    file: str
    limits: Limits
    design: "Baseline | None"
    text: str = field(repr=False)
    warnings: tuple[str, ...] = ()
    simulated: str | None = None
    """A solver's sweep of the antenna."""

    @property
    def patch(self) -> Patch | None:
        return self.design.patch if self.design else None


TargetSource: TypeAlias = PathLike | Mapping[str, Any] | Target


def load_target(source: TargetSource) -> Target:
    """From a file, a folder with a target.toml, or a dict with the file's keys."""
    if isinstance(source, Target):
        return source
    if isinstance(source, Mapping):
        return parse_target(_as_toml(source), Path("the target"))
    path = Path(source)
    if path.is_dir() and (path / "target.toml").is_file():
        path /= "target.toml"
    return parse_target(read_config(path), path)


def _as_toml(tables: Mapping[str, Any]) -> str:
    """Stored records and corrected targets hold a target's text, so a dict gets one too."""
    import tomli_w

    try:
        return tomli_w.dumps(_plain(tables))
    except TypeError as error:
        raise InputError(f"A target holds only text, numbers, lists and dicts: {error}.") from error


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def parse_target(text: str, path: Path) -> Target:
    """`path` names the text in errors, and the files that it names lie relative to that."""
    tables = parse_toml(text, TargetFile, path)
    try:
        design = _design(tables.design, tables.full_wave)
        warnings: list[str] = []
        limits = _limits(tables, warnings)
        name = tables.name or path.name
        return Target(name, str(path), limits, design, text, tuple(warnings), tables.simulated)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _with_named_span(band: BandTable, name: str | None, warnings: list[str]) -> BandTable:
    if name is None:
        return band
    if band.start or band.stop:
        raise InputError(f'band = "{name}" stands for `start` and `stop`. Give it or them.')
    named = named_band(name)
    warnings += named.warnings
    return msgspec.structs.replace(band, start=named.low_hz, stop=named.high_hz)


def _listed_bands(tables: TargetFile, warnings: list[str]) -> Iterator[BandTable]:
    for band in () if isinstance(tables.bands, str) else tables.bands:
        is_named_only = not (centre_of(band) or band.limit_table) and find_band(band.name or "")
        name = band.band or (band.name if is_named_only else None)
        whole = msgspec.structs.replace(
            band, name=band.name or name, ports=band.ports or tables.ports
        )
        yield _with_named_span(whole, name, warnings)


def _limits(tables: TargetFile, warnings: list[str]) -> Limits:
    top = _with_named_span(
        tables, tables.bands if isinstance(tables.bands, str) else None, warnings
    )
    stated, listed = list(band_limits(top, "")), list(_listed_bands(tables, warnings))
    for number, band in enumerate(listed, 1):
        label = re.sub(r"\s+", "_", (band.name or "").strip()) or f"band{number}"
        if not (of_band := list(band_limits(band, f"{label}."))):
            raise InputError(f"[[band]] {label} sets no limit. Add one, such as `vswr = 2`.")
        stated += of_band
    if not stated:
        raise InputError('it sets no limit. Add one, such as return_loss = "10 dB".')
    name, count = Counter(limit.name for limit in stated).most_common(1)[0]
    if count > 1:
        raise InputError(f"{name} is limited twice. Give each band or cut its own name.")
    optional = {name for word in tables.optional for name in _named_by(word, stated)}
    stated = [replace(limit, optional=limit.name in optional) for limit in stated]

    errors = {k: v for k, v in msgspec.structs.asdict(tables.uncertainty).items() if v is not None}
    terms = [errors.pop(term, None) for term in ("directivity", "source_match", "tracking")]
    return Limits(
        frequency_hz=next(filter(None, map(centre_of, (top, *listed))), None),
        z0_ohm=tables.impedance or (SYSTEM_OHM if tables.design else None),
        decision=Decision(tables.decision, tables.guard_factor),
        residuals=Residuals.from_db(*terms),
        uncertainties=errors,
        on_caution=tables.on_caution,
        expected_cautions=tables.expected_cautions,
    ).with_limits(stated)


def _named_by(word: str, stated: list[Limit]) -> list[str]:
    """`gain` stands for `wifi.gain` too, and `wifi` for all of that band's limits."""
    names = [limit.name for limit in stated]
    if found := [name for name in names if f".{word.lower()}." in f".{name.lower()}."]:
        return found
    nearest = difflib.get_close_matches(word, names, n=1)
    hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Its limits: {', '.join(names)}."
    raise InputError(f"optional names '{word}', which this target does not limit. {hint}")


def _design(table: DesignTable | None, full_wave: FullWaveTable | None) -> "Baseline | None":
    if table is None:
        if full_wave:
            raise InputError("[full_wave] needs the [design] that was solved.")
        return None
    from antbench.design.diagnosis.baseline import Baseline, FullWaveSolution

    solved = None
    if full_wave:
        from antbench.files.sweep.read import read_trace

        sizes = msgspec.structs.asdict(full_wave)
        changed = {key: size for key, size in sizes.items() if key != "file" and size is not None}
        as_solved = patch_of(msgspec.structs.replace(table, **changed, coupling_factor=1.0))
        solved = FullWaveSolution(read_trace(full_wave.file), as_solved)
    patch = patch_of(table)
    model = model_of(table, type(patch.shape))
    return Baseline(patch, model, table.er_tolerance, solved, _laminate(table))


def _laminate(table: DesignTable) -> str | None:
    try:
        return None if table.substrate is None else find_laminate(table.substrate).name
    except InputError as error:
        known = ", ".join(laminate.name for laminate in LAMINATES)
        raise InputError(
            f"design.substrate is '{table.substrate}'. Choose from {known}, or leave it out."
        ) from error
