"""A report's plot in a pyplot figure, or on axes that the caller owns."""

from typing import TYPE_CHECKING, Any, cast

from antbench.errors import InputError
from antbench.report.document import Plot, Report
from antbench.report.plotting import COLOURS, SIMULATED_COLOUR, draw_plot, house_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_on_axes(report: Report, name: str | None, axes: "Axes | None") -> "Axes":
    plot = _named(report, name)
    if axes is not None:
        return _overlaid(plot, axes, report)
    from matplotlib import pyplot

    # The first figure turns a notebook's display on, and leaving the style would turn it off again.
    figure = pyplot.figure(figsize=plot.size_in, layout="constrained")
    with house_style():
        draw_plot(plot, figure, titled=True, simulated=report.simulated)
    return figure.axes[0]


def _named(report: Report, name: str | None) -> Plot:
    if not report.plots:
        raise InputError("This result has nothing to plot. Print it, or use to_dataframe().")
    for plot in report.plots:
        if name is None or plot.name == name.lower().replace("_", "-").replace(" ", "-"):
            return plot
    names = ", ".join(dict.fromkeys(plot.name for plot in report.plots))
    raise InputError(f"This result has no plot '{name}'. Choose from: {names}.")


def _overlaid(plot: Plot, axes: "Axes", report: Report) -> "Axes":
    before, drawn = list(axes.lines), getattr(axes, "antbench_results", 0)
    limits = (axes.get_xlim(), axes.get_ylim()) if drawn else None
    with house_style():
        plot.draw(cast("Figure", _LentAxes(axes, plot.name)))
        added = [line for line in axes.lines if line not in before]
        own = [line for line in added if line.get_color() == COLOURS[0]]
        for line in own:
            line.set_color(COLOURS[drawn % len(COLOURS)])
        if own and str(own[0].get_label()).startswith("_"):
            own[0].set_label(f" {report.title}")
        labelled = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        if labelled:
            axes.legend(labelled.values(), labelled.keys())
        if report.simulated:
            mark: dict[str, Any] = {"color": SIMULATED_COLOUR, "fontweight": "bold"}
            axes.text(1, 1.01, "SIMULATED", transform=axes.transAxes, ha="right", **mark)
    if limits:
        axes.set_xlim(_joined(limits[0], axes.get_xlim()))
        axes.set_ylim(_joined(limits[1], axes.get_ylim()))
    vars(axes)["antbench_results"] = drawn + 1
    return axes


def _joined(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    """Wide enough for both, and running the same way as the first."""
    low, high = min(*first, *second), max(*first, *second)
    return (low, high) if first[0] <= first[1] else (high, low)


class _LentAxes:
    """Stands in for a figure, and hands out the caller's axes in place of new ones."""

    def __init__(self, axes: "Axes", plot_name: str) -> None:
        self._axes, self._plot_name = axes, plot_name

    def add_subplot(self, projection: str = "rectilinear") -> "Axes":
        if self._axes.name != projection:
            raise InputError(
                f"The plot '{self._plot_name}' needs {projection} axes, as from "
                f'plt.subplot(projection="{projection}").'
            )
        self._axes.set_autoscale_on(True)
        return self._axes

    def subplots(self, rows: int = 1, **_: object) -> "Axes":
        return self.add_subplot() if rows == 1 else self.subplot_mosaic()

    def subplot_mosaic(self, *_: object, **__: object) -> "Axes":
        raise InputError(f"The plot '{self._plot_name}' has several panels. Leave out `ax`.")

    def legend(self, *_: object, **__: object) -> None:
        """The axes get the legend, since the rest of the figure is the caller's."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._axes.figure, name)
