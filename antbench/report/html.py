"""A report as one self-contained HTML file."""

import base64
from datetime import datetime

import jinja2

from antbench.report.document import SIMULATED_NOTICE, Plot, Report
from antbench.report.plotting import render_plot
from antbench.version import __version__


def _plot_uri(plot: Plot) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render_plot(plot, "svg")).decode()


def footer() -> str:
    return f"antbench {__version__}, {datetime.now().astimezone():%Y-%m-%d %H:%M %z}"


def render_html(report: Report) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("antbench.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(kind=lambda block: type(block).__name__, plot_uri=_plot_uri)
    template = environment.get_template("report.html")
    return template.render(report=report, simulated_notice=SIMULATED_NOTICE, footer=footer())
