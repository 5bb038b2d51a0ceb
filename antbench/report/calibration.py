"""A calibration: what it is for, and its error terms."""

from typing import TYPE_CHECKING

from antbench.analysis.arrays import amplitude_db
from antbench.analysis.reflection.calibration import Calibration
from antbench.report.document import Facts, Plot, Report, Section, Tone, VerdictBanner
from antbench.report.plotting import frequency_axis
from antbench.units import MISSING, format_span

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def calibration_report(calibration: Calibration) -> Report:
    terms = calibration.terms

    def draw(figure: "Figure") -> None:
        axes = figure.add_subplot()
        frequency = terms.frequency_hz / frequency_axis(axes, calibration.f_stop_hz)
        for name in ("directivity", "source_match", "reflection_tracking", "transmission_tracking"):
            if (term := getattr(terms, name)) is not None:
                axes.plot(frequency, amplitude_db(term), label=name.replace("_", " ").capitalize())
        axes.set_ylabel("Magnitude (dB)")
        axes.margins(x=0)
        axes.legend()

    span = format_span(calibration.f_start_hz, calibration.f_stop_hz)
    facts = [
        ("Instrument", f"{calibration.origin.instrument}, port {calibration.port}"),
        ("Kit", calibration.kit),
        ("Made", calibration.origin.taken_at or MISSING),
    ]
    corrects = "S11 and S21" if calibration.through else "S11"
    tone: Tone = "doubtful" if calibration.warnings else "good"
    return Report(
        "Calibration",
        VerdictBanner(f"{corrects} calibrated", tone, f"{span}, {calibration.points} points"),
        [Facts(facts)],
        [Section("Error terms", [Plot("error-terms", "What the calibration removes", draw)])],
        calibration.warnings,
        calibration.simulated,
    )
