"""One attempt at one unit. For a unit that stands as passed, this is its certificate."""

from dataclasses import replace

from antbench.analysis.curve import Curve
from antbench.analysis.production.unit_limits import UnitLimits
from antbench.analysis.verdict.judge import against_reference
from antbench.measure import findings
from antbench.measure.outcomes import UnitResult
from antbench.measure.record import Measurement, Record
from antbench.report.cautions import with_cautions
from antbench.report.checks import checks_table, limit_lines
from antbench.report.document import Block, Facts, Note, Report, Section, Table, VerdictBanner
from antbench.report.pattern_plots import CutCurve, polar_plot
from antbench.report.reflection import origin_facts
from antbench.report.reflection_plots import return_loss_plot
from antbench.report.results import HELD, attempts_table, local_time, tone_of
from antbench.units import format_frequency, format_number

_TITLES = {"unit": "Test record", "golden": "Golden unit check", "standard": "Reading of the"}


def unit_report(record: Record) -> Report:
    history = record.history if isinstance(record, UnitResult) else ()
    later = record.superseded_by if isinstance(record, UnitResult) else None
    certifies = record.kind == "unit" and record.outcome == "pass" and not (later or record.held)
    limits = UnitLimits.from_snapshot(record.run.limits[record.variant])
    judged = [check for check in record.checks if check.verdict != "skipped"]
    summary: list[Block] = [_identity(record)]
    if judged:
        summary += [
            checks_table(judged),
            Note(f"± is the measurement's uncertainty. {_rules(limits)}"),
        ]
    summary += [_levels_table(each) for each in record.measurements if each.kind == "standard"]
    if len(history) > 1:
        summary.append(attempts_table(history, "All attempts"))
    notes = [f"Attempt {later.attempt} came later, and ended as {later.outcome}."] if later else []
    headline, tone, detail = record.outcome.upper(), tone_of(record), record.reason
    if record.held:
        headline, detail = "PASS, BUT HELD", HELD
    elif later and record.outcome == "pass" and later.outcome != "pass":
        headline, tone = "PASS, BUT NO LONGER", "doubtful"
    plots = _plots(record, limits)
    return Report(
        title=f"{'Test certificate' if certifies else _TITLES[record.kind]} {record.serial}",
        verdict=with_cautions(VerdictBanner(headline, tone, detail), record.cautions),
        summary=summary,
        sections=[*([Section("Measurements", plots)] if plots else []), _traceability(record)],
        warnings=(*notes, *record.warnings),
        simulated=record.simulated,
    )


def _identity(record: Record) -> Facts:
    rows = [
        ("Product", ", ".join(filter(None, (record.product, record.variant)))),
        ("Lot", record.lot),
        ("Tested", f"{local_time(record.finished_at, zone=True)}, attempt {record.attempt}"),
        ("Station", record.station),
        ("Operator", record.operator),
    ]
    return Facts([row for row in rows if row[1]])


def _rules(limits: UnitLimits) -> str:
    used = (each for each in (limits.shared, *limits.sweeps.values()) if each and each.each)
    return " ".join(dict.fromkeys(each.decision.text for each in used))


def _plots(record: Record, limits: UnitLimits) -> list[Block]:
    blocks: list[Block] = []
    for swept in (each for each in record.measurements if each.kind == "sweep"):
        own = limits.of_sweep(swept.step)
        own = own.of_port(port) if (port := swept.details.get("port")) else own
        judged = against_reference(swept.trace, own.z0_ohm) or swept.trace
        plot = return_loss_plot([(record.serial, judged)], limits=limit_lines(own))
        if name := swept.label:
            plot = replace(plot, name=f"{plot.name}-{name}", title=f"{plot.title}, {name}")
        blocks.append(plot)
        if judged is not swept.trace:
            blocks.append(Note(f"Against the target's {judged.z0_ohm:g} Ω."))
    if gain := findings.gain_of(record.measurements):
        blocks.append(_gain_table(gain))
    if cuts := findings.cuts_of(record.measurements):
        lines = [CutCurve(f"{cut.name}, {format_frequency(cut.frequency_hz)}", cut) for cut in cuts]
        blocks.append(polar_plot(lines, normalise=True))
    return blocks


def _gain_table(gain: Curve) -> Table:
    columns = (gain.frequency_hz, gain.values_db, gain.uncertainty_db)
    rows = [
        (format_frequency(hertz), format_number(dbi, "dBi"), format_number(uncertainty, "dB"))
        for hertz, dbi, uncertainty in zip(*(c for c in columns if c is not None), strict=True)
    ]
    return Table(("Frequency", "Realized gain", "Uncertainty, k = 2"), rows, "Gain")


def _levels_table(standard: Measurement) -> Table:
    reading = findings.unpack_reading(standard)
    levels = zip(reading.frequency_hz, reading.level_db.mean(axis=0), strict=True)
    unit = reading.unit or "dB"
    rows = [(format_frequency(hz), format_number(level, unit)) for hz, level in levels]
    return Table(("Frequency", "Level"), rows)


def _traceability(record: Record) -> Section:
    trace = record.trace
    others = {role: each for role, each in record.instruments.items() if role != "vna" or not trace}
    standard_read = (each.details.get("standard_taken_at") for each in record.measurements)
    rows = [
        *(origin_facts(trace.origin).rows if trace else ()),
        *((role.capitalize(), each["identity"]) for role, each in others.items()),
        *(("Standard antenna read", when) for when in standard_read if when),
        ("Software", f"antbench {record.run.software_version}"),
        ("Record", f"{record.run.id}, number {record.number}"),
    ]
    further = [
        replace(origin_facts(each.origin), title=f"The sweep {name}")
        for name, each in list(record.traces.items())[1:]
    ]
    return Section("Traceability", [Facts(rows), *further])
