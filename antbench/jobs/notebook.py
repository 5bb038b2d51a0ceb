"""The ways in which a `Result` shows itself."""

from typing import TYPE_CHECKING

from antbench.jobs.reports import report_of
from antbench.report.axes import plot_on_axes
from antbench.report.text import printable, render_text
from antbench.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


def to_text(result: Result) -> str:
    report = report_of(result)
    warnings = (f"Warning: {printable(warning)}" for warning in report.warnings)
    return "\n".join([render_text(report), *warnings])


def to_html(result: Result) -> str:
    from antbench.report.html import render_cell

    return render_cell(report_of(result))


def plot(result: Result, name: str | None, axes: "Axes | None") -> "Axes":
    return plot_on_axes(report_of(result), name, axes)


def to_dataframe(result: Result, table: str | None) -> "DataFrame":
    from antbench.report.dataframes import dataframe_of

    return dataframe_of(result, table)
