"""Gain from readings that were taken already: typed values, files or scikit-rf Networks."""

from collections.abc import Sequence
from dataclasses import replace

from antbench.analysis.gain.methods import solve_gain
from antbench.analysis.gain.readings import GainKind, Readings, ReceiverKind
from antbench.analysis.gain.result import GainResult, Method
from antbench.config.antenna_range import GainSource, ValueOrFile
from antbench.config.bench import BenchFile, load_bench
from antbench.config.frequencies import Frequencies
from antbench.config.quantities import Typed
from antbench.config.range_conditions import range_conditions, range_reflections
from antbench.errors import InputError
from antbench.files.gain.record import is_finished, read_result, write_record
from antbench.files.output import PathLike
from antbench.jobs.gain_geometry import Distances, Geometry
from antbench.jobs.gain_inputs import (
    LevelSources,
    LinkReader,
    overridden,
    parse_selection,
    saved_files,
    split_columns,
    with_standard,
)


def compute_gain(
    test: LevelSources,
    standard: LevelSources,
    standard_gain: GainSource | None = None,
    *,
    freq: Frequencies | None = None,
    points: int | None = None,
    standard_gain_kind: GainKind | None = None,
    test_s11: "ValueOrFile | None" = None,
    standard_s11: "ValueOrFile | None" = None,
    receiver_s11: "ValueOrFile | None" = None,
    test_cross: "LevelSources | None" = None,
    standard_cross: "LevelSources | None" = None,
    standard_again: "LevelSources | None" = None,
    test_cable_loss: "ValueOrFile | None" = None,
    standard_cable_loss: "ValueOrFile | None" = None,
    bench: PathLike | BenchFile | None = None,
    distance: Distances = None,
    size: Typed | None = None,
    noise_floor: Typed | None = None,
    gate: Typed | tuple[Typed, Typed] | None = None,
    trace: str | None = None,
    s11_trace: str | None = None,
    freq_unit: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    standard_distance: Distances = None,
    phase_centre: Typed | None = None,
    standard_phase_centre: Typed | None = None,
    source_phase_centre: Typed | None = None,
    height: Typed | None = None,
    receiver: ReceiverKind | None = None,
    columns: str | Sequence[str] | None = None,
    axis_start: Typed | None = None,
    axis_step: Typed | None = None,
    stray_signal: Typed | None = None,
) -> GainResult:
    """Give the gain by comparison with a standard antenna: Gt = Gs + Pt - Ps, in dB.

    Args:
        test: The reading with the test antenna: "-42dBm", S21 as "-36dB", a file, a Network, or a
            list of repeats.
        standard: The reading with the standard in its place.
        standard_gain: The standard's gain: "8dBi", "6dBd", a table, or a saved gain.
        freq: A frequency, a range such as "2.4:2.5GHz", or a list of them.
        points: The number of frequencies in a range.
        standard_gain_kind: "realized", or "ieee" if that gain leaves out the standard's mismatch.
        test_s11: The test antenna's S11: a sweep, "-14dB", 0.2, or a VSWR such as "1.5:1".
        standard_s11: The standard's S11.
        receiver_s11: The S11 of the cable's end, with which the mismatch is corrected.
        test_cross: The reading with the test antenna turned by 90°, for the total gain.
        standard_cross: The standard turned by 90°, if you turned the source instead.
        standard_again: The standard's reading at the end, which shows drift.
        test_cable_loss: The loss of a cable that only the test antenna had.
        standard_cable_loss: The loss of a cable that only the standard had.
        bench: A bench file whose [range] table gives what the other arguments do not.
        distance: The distance between the antennas' fronts. One for each reading extrapolates
            to the far field.
        size: The size of the largest antenna, to check the far field.
        noise_floor: The receiver's noise, on the scale of the readings.
        gate: The time to keep around the direct signal, such as "12ns", or a start and a stop.
        trace: The trace to take from the readings' files, such as "S12".
        s11_trace: The trace to take from the S11 files, such as "S22".
        freq_unit: The unit of frequencies in files that state none.
        out: A .json file in which to save the result and its readings.
        force: Whether to replace that file.
        standard_distance: The standard's distance from the source, where it differs.
        phase_centre: How far the test antenna's phase centre lies behind its front.
        standard_phase_centre: The same for the standard.
        source_phase_centre: The same for the source.
        height: The antennas' height above a floor or ground that is bare.
        receiver: "power-meter", "spectrum-analyser" or "vna". It says how the noise adds.
        columns: What each column of a table is, such as "freq:MHz,-,gain:dBi".
        axis_start: The first frequency of a table that holds only gains.
        axis_step: The step between its frequencies.
        stray_signal: All echoes together, against the direct signal. "-30dB" is assumed.

    Returns:
        The gain and its uncertainty at each frequency, with the budget and any warnings.

    Raises:
        InputError: A reading cannot be read, or the data do not fit together.

    Example:
        >>> antbench.compute_gain("-42dBm", "-38dBm", "8dBi").peak.realized_gain_dbi
        4.0
    """
    file = _real_range(bench)
    depths = {
        "test": phase_centre,
        "standard": standard_phase_centre,
        "source": source_phase_centre,
    }
    geometry = Geometry(distance, size, height, {"standard": standard_distance}, depths)
    gain_columns, reading_columns = split_columns(columns)
    reader = LinkReader(trace, s11_trace, freq_unit, True, geometry, reading_columns)
    links = reader.links(
        {
            "standard": standard,
            "test": test,
            "test_cross": test_cross,
            "standard_cross": standard_cross,
            "standard_again": standard_again,
        }
    )
    if not {"test", "standard"} <= set(links):
        raise InputError("A comparison needs a reading of the test antenna and of the standard.")
    if "standard_cross" in links and "test_cross" not in links:
        raise InputError("--standard-cross is the reference for --test-cross. Give both.")
    s11 = {"test": test_s11, "standard": standard_s11, "receiver": receiver_s11}
    stated = with_standard(
        range_conditions(file),
        standard_gain,
        standard_gain_kind,
        freq_unit,
        gain_columns,
        (axis_start, axis_step),
    )
    losses = reader.losses({"test": test_cable_loss, "standard": standard_cable_loss})
    conditions = overridden(
        stated,
        geometry,
        noise_floor=noise_floor,
        receiver=receiver,
        gate=gate,
        stray_signal=stray_signal,
        cable_losses=losses,
    )
    readings = Readings(links, range_reflections(file) | reader.reflections(s11))
    result = solve_gain("comparison", readings, conditions, parse_selection(freq, points))
    return _saved(_with_saved_gain_warnings(result, test), out, force)


def absolute_gain(
    *,
    pair: "LevelSources | None" = None,
    ab: "LevelSources | None" = None,
    ac: "LevelSources | None" = None,
    bc: "LevelSources | None" = None,
    distance: Distances = None,
    freq: Frequencies | None = None,
    points: int | None = None,
    through: "LevelSources | None" = None,
    through_again: "LevelSources | None" = None,
    cable_loss: "ValueOrFile | None" = None,
    through_loss: "ValueOrFile | None" = None,
    test_s11: "ValueOrFile | None" = None,
    b_s11: "ValueOrFile | None" = None,
    c_s11: "ValueOrFile | None" = None,
    bench: PathLike | BenchFile | None = None,
    size: Typed | None = None,
    noise_floor: Typed | None = None,
    gate: Typed | tuple[Typed, Typed] | None = None,
    trace: str | None = None,
    s11_trace: str | None = None,
    freq_unit: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    ab_distance: Distances = None,
    ac_distance: Distances = None,
    bc_distance: Distances = None,
    phase_centre: Typed | None = None,
    b_phase_centre: Typed | None = None,
    c_phase_centre: Typed | None = None,
    height: Typed | None = None,
    receiver: ReceiverKind | None = None,
    columns: str | None = None,
    stray_signal: Typed | None = None,
) -> GainResult:
    """Give the gain without a standard, by Friis: G1 + G2 = S21 + 20 log10(4πR/λ).

    Args:
        pair: The reading between two like antennas: a value, a file, a Network, or a list.
        ab: The reading between the test antenna A and antenna B.
        ac: The reading between A and C.
        bc: The reading between B and C.
        distance: The distance between the antennas' fronts. One for each reading extrapolates
            to the far field.
        freq: A frequency, a range such as "2.4:2.5GHz", or a list of them.
        points: The number of frequencies in a range.
        through: The reading with the two cables joined, or the generator's level.
        through_again: The through's reading at the end, which shows drift.
        cable_loss: The loss of both cables, where no through removes it.
        through_loss: The loss of an adapter or pad that only the through has.
        test_s11: The test antenna's S11: a sweep, "-14dB", 0.2, or a VSWR such as "1.5:1".
        b_s11: The S11 of antenna B.
        c_s11: The S11 of antenna C.
        bench: A bench file whose [range] table gives what the other arguments do not.
        size: The size of the largest antenna, to check the far field.
        noise_floor: The receiver's noise, on the scale of the readings.
        gate: The time to keep around the direct signal, such as "12ns", or a start and a stop.
        trace: The trace to take from the readings' files, such as "S12".
        s11_trace: The trace to take from the S11 files, such as "S22".
        freq_unit: The unit of frequencies in files that state none.
        out: A .json file in which to save the result and its readings.
        force: Whether to replace that file.
        ab_distance: The distance between A and B, where it differs.
        ac_distance: The same for A and C.
        bc_distance: The same for B and C.
        phase_centre: How far the test antenna's phase centre lies behind its front.
        b_phase_centre: The same for antenna B.
        c_phase_centre: The same for antenna C.
        height: The antennas' height above a floor or ground that is bare.
        receiver: "power-meter", "spectrum-analyser" or "vna". It says how the noise adds.
        columns: What each column of a table is, such as "freq:MHz,s21:dB".
        stray_signal: All echoes together, against the direct signal. "-30dB" is assumed.

    Returns:
        The gain and its uncertainty at each frequency, with the budget and any warnings.

    Raises:
        InputError: A reading cannot be read, or the data do not fit together.

    Example:
        >>> result = antbench.absolute_gain(pair="-36dB", distance="2m", freq="2.44GHz")
        >>> round(result.peak.realized_gain_dbi, 1)
        5.1
    """
    own = {"ab": ab_distance, "ac": ac_distance, "bc": bc_distance}
    depths = {"test": phase_centre, "b": b_phase_centre, "c": c_phase_centre}
    geometry = Geometry(distance, size, height, own, depths)
    reader = LinkReader(trace, s11_trace, freq_unit, False, geometry, columns)
    links = reader.links({"pair": pair, "ab": ab, "ac": ac, "bc": bc})
    if set(links) not in ({"pair"}, {"ab", "ac", "bc"}):
        raise InputError("Give --pair for two like antennas, or --ab, --ac and --bc for three.")
    references = reader.links({"through": through, "through_again": through_again})
    if "through" not in references and (references or through_loss is not None):
        raise InputError("--through-again and --through-loss go with --through. Give that too.")
    conditions = overridden(
        range_conditions(_real_range(bench)),
        geometry,
        noise_floor=noise_floor,
        receiver=receiver,
        gate=gate,
        stray_signal=stray_signal,
        cable_losses=reader.losses({"links": cable_loss, "through": through_loss}),
    )
    is_pair = "pair" in links
    if is_pair and (b_s11 is not None or c_s11 is not None):
        raise InputError("A pair has one S11. Give it with --test-s11.")
    if is_pair and any(
        each not in (None, ()) for each in (*own.values(), b_phase_centre, c_phase_centre)
    ):
        raise InputError("A pair has no B or C. Give --distance and --phase-centre.")
    s11 = reader.reflections({"test" if is_pair else "a": test_s11, "b": b_s11, "c": c_s11})
    readings, selection = Readings(references | links, s11), parse_selection(freq, points)
    method: Method = "two-antenna" if is_pair else "three-antenna"
    result = solve_gain(method, readings, conditions, selection)
    return _saved(_with_saved_gain_warnings(result, pair if is_pair else ab), out, force)


def load_gain(path: PathLike) -> GainResult:
    """Open a saved gain, with the figures that it stored.

    Args:
        path: A file that `out` wrote, or what `--json` printed.

    Returns:
        The result as it was saved.

    Raises:
        InputError: The file is no saved gain, or its run ended early.

    Example:
        >>> _ = antbench.compute_gain("-42dBm", "-38dBm", "8dBi", out="gain.json")
        >>> antbench.load_gain("gain.json").peak.realized_gain_dbi
        4.0
    """
    return read_result(path)


def _real_range(bench: PathLike | BenchFile | None) -> BenchFile:
    """The simulator's own standard and terms must never meet real readings."""
    if bench is None:
        return BenchFile()
    file = load_bench(bench)
    return BenchFile(instruments=file.instruments, range=file.range)


def _with_saved_gain_warnings(result: GainResult, reading: "LevelSources | None") -> GainResult:
    """A saved gain gives its raw readings, without the corrections that were made to them."""
    forgotten = []
    for path in filter(is_finished, saved_files(reading)):
        earlier = read_result(path)
        if earlier.peak.cable_loss_db and not result.peak.cable_loss_db:
            forgotten.append(
                f"The gain in {path} was corrected by {earlier.peak.cable_loss_db:+.2f} dB for "
                "cables or a pad, and this one is not. Give those losses again."
            )
        if abs(earlier.peak.range_correction_db) > 0.005 and not result.peak.range_correction_db:
            forgotten.append(
                f"The gain in {path} was corrected by {earlier.peak.range_correction_db:+.2f} dB "
                "for the range's length, and this one is not. Give the distances and phase "
                "centres again."
            )
        if earlier.gates and not result.gates:
            forgotten.append(f"The gain in {path} was gated, and this one is not. See --gate.")
    return replace(result, warnings=(*result.warnings, *forgotten))


def _saved(result: GainResult, out: PathLike | None, force: bool) -> GainResult:
    if out is not None:
        write_record(out, result, overwrite=force)
    return result
