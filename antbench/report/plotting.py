"""The house style, and plots as image bytes. matplotlib is loaded only when one is drawn."""

import contextlib
import io
import threading
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from antbench.report.document import SIMULATED_NOTICE, Plot
from antbench.units import frequency_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
LIMIT_COLOUR = "#b3261e"
GOOD_COLOUR = "#1b7f3b"
MUTED_COLOUR = "#6b7280"
SIMULATED_COLOUR = "#6d28d9"
_MARK_WIDTH_IN = 0.22

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": "#9ca3af",
    "axes.formatter.useoffset": False,
    "grid.color": "#e5e7eb",
    "legend.fontsize": 8,
    "legend.framealpha": 0.9,
    "lines.linewidth": 1.5,
    "svg.hashsalt": "antbench",
    # A file name or serial with $ in it stays text.
    "text.parse_math": False,
}
# matplotlib's settings are global, and the web page draws from several threads.
_DRAWING = threading.Lock()


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    import matplotlib
    from matplotlib.rcsetup import cycler

    style: dict[Any, Any] = _STYLE | {"axes.prop_cycle": cycler(color=COLOURS)}
    with _DRAWING, matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def draw_plot(plot: Plot, figure: "Figure", *, titled: bool, simulated: bool) -> None:
    plot.draw(figure)
    if titled:
        figure.suptitle(plot.title, fontweight="bold")
    if simulated:
        _mark_simulated(figure)


def render_plot(
    plot: Plot, image_format: str, *, titled: bool = False, simulated: bool = False
) -> bytes:
    """The plot as `png`, `svg` or `pdf`. A picture travels alone, so it says if it is simulated."""
    from matplotlib.figure import Figure

    with house_style():
        figure = Figure(figsize=plot.size_in, layout="constrained")
        draw_plot(plot, figure, titled=titled, simulated=simulated)
        image = io.BytesIO()
        described = {"Subject" if image_format == "pdf" else "Description": SIMULATED_NOTICE}
        figure.savefig(
            image, format=image_format, dpi=170, metadata=described if simulated else None
        )
    return image.getvalue()


def _mark_simulated(figure: "Figure") -> None:
    """Up the right edge, in a strip of its own, since titles and legends take top and bottom."""
    engine: Any = figure.get_layout_engine()
    strip = _MARK_WIDTH_IN / figure.get_figwidth()
    engine.set(rect=(0, 0, 1 - strip, 1))
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontweight": "bold"}
    figure.text(1 - strip / 2, 0.5, "SIMULATED", rotation=90, color=SIMULATED_COLOUR, **style)


def frequency_axis(axes: "Axes", highest_hz: float) -> float:
    """Label the x axis in a fitting unit, and return what to divide hertz by."""
    unit, size = frequency_unit(highest_hz)
    # A second result on the same axes must keep the first one's unit.
    for other_unit, other_size in map(frequency_unit, (1.0, 1e3, 1e6, 1e9)):
        if axes.get_xlabel() == f"Frequency ({other_unit})":
            unit, size = other_unit, other_size
    axes.set_xlabel(f"Frequency ({unit})")
    return size
