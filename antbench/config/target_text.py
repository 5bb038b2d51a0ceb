"""Target files that antbench writes: for a new design, and corrected for the next board."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from antbench.analysis.reflection.bands import Criterion, band_around
from antbench.analysis.trace import Trace
from antbench.config.design_table import millimetres, patch_keys
from antbench.config.loader import FORMAT_VERSION
from antbench.config.target import Target
from antbench.config.target_tables import FullWaveTable
from antbench.config.toml_text import parse_document, usual_keys, with_paths_moved
from antbench.design.diagnosis.baseline import Baseline, FullWaveSolution
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import predict, predict_s11
from antbench.design.patch.resonance import ResonanceModel
from antbench.files.text import Text
from antbench.units import format_frequency

_USUAL_RETURN_LOSS_DB = 10.0
_RETURN_LOSS_MARGIN_DB = 2.0
# The models hold to 30 % in bandwidth and 1 dB in directivity; a gain range adds its own error.
_BANDWIDTH_SHARE = 0.7
_GAIN_MARGIN_DB = 2.0
_BEAMWIDTH_MARGIN = 0.25
_TOLERANCE_PER_BANDWIDTH = 0.4


def target_for(
    patch: Patch,
    frequency_hz: float | None = None,
    *,
    model: ResonanceModel = None,
    full_wave: Trace | None = None,
    full_wave_file: str = "full-wave.s1p",
    eps_r_tolerance: float | None = None,
    laminate: str | None = None,
) -> Text:
    """A target at `frequency_hz`. Without that, one that the patch meets as it is predicted."""
    solved = FullWaveSolution(full_wave, patch) if full_wave else None
    design = Baseline(patch, model, eps_r_tolerance, solved, laminate)
    trace, predicted = design.full_wave or predict_s11(patch, model=model), predict(patch, model)
    depth_db = -float(np.interp(design.frequency_hz, trace.frequency_hz, trace.db))
    margin_db = min(_RETURN_LOSS_MARGIN_DB, depth_db / 2)
    level_db = min(_USUAL_RETURN_LOSS_DB, max(math.floor(10 * (depth_db - margin_db)) / 10, 0.01))
    if frequency_hz:
        level_db = _USUAL_RETURN_LOSS_DB
    band = band_around(trace, design.frequency_hz, Criterion.of(level_db))
    width_hz = predicted.matched_bandwidth_hz
    if band:
        # A dip that barely reaches the level has a sliver of a band, which no product wants.
        width_hz = max(float(np.ptp(band.edges_within(trace))), width_hz / 2 if frequency_hz else 0)
    tolerance_hz, least_hz = _TOLERANCE_PER_BANDWIDTH * width_hz, _BANDWIDTH_SHARE * width_hz
    centre_hz, warnings = frequency_hz or design.frequency_hz, []
    if abs(centre_hz - design.frequency_hz) > tolerance_hz:
        warnings.append(
            f"The target is at {format_frequency(centre_hz)}, but this design is predicted to "
            f"match at {format_frequency(design.frequency_hz)}, so a board made to it should fail."
        )
    elif frequency_hz and (not band or np.ptp(band.edges_within(trace)) < least_hz):
        warnings.append(
            f"The target asks for {level_db:g} dB of return loss over a band, and this design is "
            f"predicted to peak at {depth_db:.1f} dB, so a board made to it should fail."
        )
    if level_db < _USUAL_RETURN_LOSS_DB:
        warnings.append(
            f"The target asks for a return loss of only {level_db:g} dB, since this design is "
            f"predicted to reach {depth_db:.1f} dB."
        )
    centre = format_frequency(centre_hz, 10 if centre_hz == frequency_hz else 5)
    gain_dbi = predicted.gain_dbi + 10 * math.log10(1 - 10 ** (-level_db / 10)) - _GAIN_MARGIN_DB
    beams = list(filter(None, (predicted.hpbw_e_plane_deg, predicted.hpbw_h_plane_deg)))
    lines = [
        "# For `antbench compare`. Change these limits to what your product needs.",
        *(f"# {warning}" for warning in warnings),
        f"version = {FORMAT_VERSION}",
        f'name = "{centre} {patch.shape.adjective} patch, {patch.feed.kind} feed"',
        "",
        f'frequency = "{centre}"',
        f'tolerance = "{format_frequency(float(f"{tolerance_hz:.2g}"))}"  # of the S11 minimum',
        f'return_loss = "{level_db:g} dB"  # at least, at that frequency',
        f'bandwidth = "{format_frequency(float(f"{least_hz:.2g}"))}"',
        'on_caution = "incomplete"  # no pass rests on a sweep that draws a caution',
        *_radiation_lines(gain_dbi, beams),
        "",
        tomli_w.dumps(_design_tables(design, full_wave_file)),
    ]
    return Text("\n".join(lines), tuple(warnings))


def _radiation_lines(gain_dbi: float, beams_deg: list[float]) -> Iterator[str]:
    yield f'realized_gain = "{gain_dbi:.1f} dBi"'
    optional = '"realized_gain"'
    if beams_deg:
        low, high = (
            min(beams_deg) * (1 - _BEAMWIDTH_MARGIN),
            max(beams_deg) * (1 + _BEAMWIDTH_MARGIN),
        )
        yield f'beamwidth = {{ min = "{low:.0f} deg", max = "{high:.0f} deg" }}'
        optional += ', "beamwidth"'
    yield f"optional = [{optional}]  # judged only when measured"


def _design_tables(design: Baseline, full_wave_file: str) -> dict[str, Any]:
    named = {"substrate": design.laminate} if design.laminate else {}
    model = design.model or design.patch.shape.models[0]
    tables = {"design": named | patch_keys(design.patch) | {"model": model}}
    if design.eps_r_tolerance is not None:
        tables["design"]["er_tolerance"] = design.eps_r_tolerance
    if design.solved:
        solved = patch_keys(design.solved.patch)
        kept = [key for key in FullWaveTable.__struct_fields__ if key in solved]
        tables["full_wave"] = {"file": full_wave_file, **{key: solved[key] for key in kept}}
    return tables


def corrected_target(target: Target, design: Baseline, patch: Patch, path: Path) -> str:
    """The same limits with another patch, for a file at `path`."""
    before = design.patch
    return (
        "# Corrected by `antbench compare` for the next board; the limits are unchanged.\n"
        f"# The {before.shape.size_name} was {millimetres(before.shape.size_m)} and er "
        f"{before.substrate.eps_r:g}. This er also takes up model and etching errors,\n# and "
        "coupling_factor the feed's, so they hold for the same laminate and board house.\n"
        + with_design(target, replace(design, patch=patch), path)
    )


def with_design(target: Target, design: Baseline, path: Path, full_wave_file: str = "") -> str:
    """The target's limits with this design, for a file at `path`."""
    typed = usual_keys(parse_document(target.text, target.file))
    typed = with_paths_moved(typed, Path(target.file).parent, path.parent)
    if design.patch != target.patch:
        typed.pop("simulated", None)
    named = typed.pop("full_wave", {}).get("file", "")
    tables = _design_tables(design, full_wave_file or named)
    return tomli_w.dumps({"version": FORMAT_VERSION} | typed | tables)
