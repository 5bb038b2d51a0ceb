"""A report as self-contained HTML: a whole file, or a notebook's cell."""

import base64
from dataclasses import replace
from datetime import datetime
from functools import partial

import jinja2

from antbench.report.document import SIMULATED_NOTICE, Plot, Report
from antbench.report.plotting import render_plot
from antbench.version import __version__


def _plot_uri(plot: Plot, *, simulated: bool) -> str:
    image = render_plot(plot, "svg", simulated=simulated)
    return "data:image/svg+xml;base64," + base64.b64encode(image).decode()


def footer() -> str:
    return f"antbench {__version__}, {datetime.now().astimezone():%Y-%m-%d %H:%M %z}"


def render_html(report: Report) -> str:
    return _render("report.html", report)


def render_cell(report: Report) -> str:
    """The summary and the main plot, as a fragment whose style touches nothing around it."""
    words = [block for block in report.summary if not isinstance(block, Plot)]
    return _render("cell.html", replace(report, summary=[*words, *report.plots[:1]]))


def _render(template_name: str, report: Report) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("antbench.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    plot_uri = partial(_plot_uri, simulated=report.simulated)
    environment.filters.update(kind=lambda block: type(block).__name__, plot_uri=plot_uri)
    template = environment.get_template(template_name)
    return template.render(report=report, simulated_notice=SIMULATED_NOTICE, footer=footer())
