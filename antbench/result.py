"""What the result of every job can do: print, show itself in a notebook, plot, become a table."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result:
    """The base of all results. `print(result)` gives the text that the command prints."""

    __slots__ = ()

    def plot(self, name: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw one of the result's plots with matplotlib.

        Args:
            name: Which plot, by the name that `save_plots` gives its file. The default is the
                main plot.
            ax: Draw on these axes, so that results can be overlaid. The default is a new figure.

        Returns:
            The axes, or the first of them if the plot has several panels.

        Raises:
            InputError: There is no such plot. The message lists the names.
        """
        axes: Axes = _views().plot(self, name, ax)
        return axes

    def to_dataframe(self, table: str | None = None) -> Any:
        """Give the result as a flat pandas DataFrame, whose column names end in their unit.

        Args:
            table: A list in the result, such as "bands" or "checks", to give a row for each of
                its items. The default is the main table.

        Returns:
            A DataFrame with one number or text in each cell.

        Raises:
            InputError: There is no such table. The message lists the names.
        """
        return _views().to_dataframe(self, table)

    def __str__(self) -> str:
        return str(_views().to_text(self))

    def _repr_html_(self) -> str:
        return str(_views().to_html(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def _views() -> Any:
    # Results are made in the lowest layers and shown by the highest, which loads only when asked.
    return importlib.import_module("antbench.jobs.notebook")
