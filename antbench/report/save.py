"""Reports and their plots on disk. They are made from results, so they may be replaced."""

from pathlib import Path

from antbench.errors import InputError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.report.document import Report
from antbench.report.plotting import render_plot

PLOT_FORMATS = ("png", "svg", "pdf")


def check_report_path(path: PathLike) -> Path:
    if Path(path).suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError(f"A report's name ends in .html or .pdf, and {path} does not.")
    return check_writable(path, overwrite=True)


def save_report(report: Report, path: PathLike) -> Path:
    """Write HTML or PDF, as the name ends."""
    if check_report_path(path).suffix.lower() == ".pdf":
        from antbench.report.pdf import render_pdf

        return write_file(path, render_pdf(report), overwrite=True)
    from antbench.report.html import render_html

    return write_file(path, render_html(report), overwrite=True)


def save_plots(report: Report, folder: PathLike, image_format: str = "png") -> list[Path]:
    """Write each plot of the report as a file of its own."""
    if image_format not in PLOT_FORMATS:
        raise InputError(f"Plots are saved as {', '.join(PLOT_FORMATS)}, not '{image_format}'.")
    paths: list[Path] = []
    names: list[str] = []
    for plot in report.plots:
        names.append(plot.name)
        repeat = f"-{count}" if (count := names.count(plot.name)) > 1 else ""
        path = Path(folder, f"{plot.name}{repeat}.{image_format}")
        image = render_plot(plot, image_format, titled=True, simulated=report.simulated)
        paths.append(write_file(path, image, overwrite=True))
    return paths
