"""The folder that `design --out` writes."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from antbench.analysis.trace import Trace
from antbench.design.layout.boards import build_boards
from antbench.design.patch.model import Patch
from antbench.design.results import PatchDesign
from antbench.errors import InputError
from antbench.files.fabrication import ALL_BOARD_FILES, board_files
from antbench.files.output import check_writable, write_file
from antbench.files.text import Text
from antbench.report.drawing import drawing
from antbench.report.plotting import render_plot

if TYPE_CHECKING:
    from antbench.config.target import Target

_TARGET, _DRAWING, _FULL_WAVE = "target.toml", "drawing.pdf", "full-wave.s1p"
_ALL_FILES = (_TARGET, _DRAWING, _FULL_WAVE, *ALL_BOARD_FILES)


def check_design_folder(folder: Path, patch: Patch, *, overwrite: bool) -> None:
    """Refuse now what would otherwise be refused after minutes of simulation."""
    build_boards(patch)
    for name in _ALL_FILES:
        if check_writable(folder / name, overwrite=True).exists() and not overwrite:
            raise InputError(
                f"{folder} already holds a design ({name}). "
                "Choose another folder, or replace it with --force."
            )


def write_design(
    folder: Path, design: PatchDesign, wanted_hz: float | None, given: "Target | None"
) -> tuple[tuple[Path, ...], tuple[str, ...]]:
    """The files written, and any warnings about the target."""
    from antbench.files.sweep.touchstone.write import touchstone_text

    target, solved = _target(folder / _TARGET, design, wanted_hz, given)
    contents: dict[str, str | bytes] = {_DRAWING: render_plot(drawing(design), "pdf", titled=True)}
    for board in build_boards(design.patch):
        contents |= board_files(board)
    if solved:
        contents[_FULL_WAVE] = touchstone_text(solved)
    contents[_TARGET] = target.text
    written = tuple(write_file(folder / name, contents[name], overwrite=True) for name in contents)
    # An earlier design's boards must not be ordered along with these.
    for name in _ALL_FILES:
        if name not in contents:
            (folder / name).unlink(missing_ok=True)
    return written, tuple(target.warnings)


def _target(
    path: Path, design: PatchDesign, wanted_hz: float | None, given: "Target | None"
) -> tuple[Text, Trace | None]:
    """The target file, with the limits of `given` if any, and the full-wave S11 that it names."""
    from antbench.config.target_text import target_for, with_design
    from antbench.design.diagnosis.baseline import FullWaveSolution

    trace = design.full_wave.trace if design.full_wave else None
    if given and given.design:
        solved = FullWaveSolution(trace, design.patch) if trace else given.design.solved
        kept = replace(given.design, patch=design.patch, solved=solved)
        return Text(with_design(given, kept, path, _FULL_WAVE)), solved.trace if solved else None
    text = target_for(
        design.patch,
        wanted_hz,
        model=design.model,
        full_wave=trace,
        full_wave_file=_FULL_WAVE,
        eps_r_tolerance=design.spread.eps_r_tolerance,
        laminate=design.substrate.name,
    )
    return text, trace
