"""Results in a notebook: as text, HTML, plots and tables."""

import inspect
import shutil
import typing
from datetime import datetime
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import antbench

SAMPLES = Path(__file__).parents[1] / "release" / "samples"
JOBS = {
    "sweep": lambda: antbench.sweep("sim", s21=True, points=51),
    "transmission": lambda: antbench.sweep("sim", s21=True, points=51).s21.trace,
    "trace": lambda: antbench.read_trace("sweep.s1p"),
    "lot": lambda: antbench.analyze_lot(["sweep.s1p", "sweep.s2p", "missing.s1p"]),
    "compare": lambda: antbench.compare(["sweep.s1p", "sweep.s2p"], "target.toml"),
    "one of a lot": lambda: antbench.compare(["sweep.s1p", "sweep.s2p"], "target.toml").compared[1],
    "gain": lambda: antbench.load_gain("gain.json"),
    "pattern": lambda: antbench.analyze_pattern("pattern"),
    "polarisation": lambda: antbench.polarisation_of("0dB@0", "-1dB@-85"),
    "efficiency": lambda: antbench.wheeler_efficiency("50ohm", "125ohm", resonance="parallel"),
    "calibration": lambda: antbench.calibrate("sim", out="new.json", points=11),
    "design": lambda: antbench.design_patch(freq="2.44GHz"),
    "line": lambda: antbench.design_line(z0=50, freq="2.44GHz"),
    "match": lambda: antbench.design_match(30 + 20j, freq="2.44GHz"),
    "list": lambda: antbench.list_results("results.db"),
    "attempt": lambda: antbench.list_results("results.db")[0],
    "unit": lambda: antbench.show_result("results.db"),
    "stats": lambda: antbench.result_stats("results.db"),
    "rejudged": lambda: antbench.rejudge_results("results.db", {"frequency": 2.44e9, "vswr": 2}),
    "synced": lambda: antbench.sync_results("results.db", "central.db"),
    "bench": lambda: antbench.check_instruments("sim"),
}


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    pyplot.close("all")


@pytest.mark.parametrize("job", JOBS)
def test_every_result_prints_shows_and_gives_a_flat_table(job):
    result = JOBS[job]()
    assert getattr(antbench, type(result).__name__) is type(result)
    title, cell = str(result).splitlines()[0], result._repr_html_()
    assert title in cell and "<html" not in cell
    cells = result.to_dataframe().to_numpy(dtype=object).ravel()
    assert len(cells)
    assert all(each is None or np.isscalar(each) or isinstance(each, datetime) for each in cells)
    if "<img" in cell:
        assert result.plot().has_data()
    else:
        with pytest.raises(antbench.InputError, match="nothing to plot"):
            result.plot()
        assert title in antbench.save_report(result, "report.html").read_text("utf-8")


def test_every_kind_of_result_is_public_and_has_a_report():
    from antbench.jobs.reports import _BUILDERS

    functions = [getattr(antbench, name) for name in antbench.__all__]
    kinds = set()
    for function in filter(inspect.isfunction, functions):
        kind = function.__annotations__["return"]
        kind = getattr(antbench, kind, None) if isinstance(kind, str) else kind
        if not typing.get_origin(kind) and inspect.isclass(kind):
            kinds |= {kind} if issubclass(kind, antbench.Result) else set()
    assert len(kinds) > 20
    assert [kind for kind in kinds if kind.__name__ not in antbench.__all__] == []
    assert [kind for kind in kinds if not _BUILDERS.keys() & set(kind.__mro__)] == []


def test_print_gives_what_the_command_prints_and_its_warnings(run):
    Path("bare.csv").write_text("f (GHz),S11\n2.3,-2\n2.4,-15\n2.5,-3\n")
    printed = run("analyze", "bare.csv")
    assert "Warning" in printed.stderr
    assert f"{antbench.analyze('bare.csv')}\n" == printed.stdout + printed.stderr


def test_a_name_stays_text_in_a_cell():
    network = antbench.to_network(antbench.read_trace("sweep.s1p"))
    network.name = "<script>x</script>"
    cell = antbench.analyze(network)._repr_html_()
    assert "&lt;script&gt;" in cell and "<script" not in cell


def test_results_on_one_axes_share_its_unit_and_differ_in_colour():
    trace = antbench.read_trace("sweep.s1p")
    low = antbench.analyze((trace.frequency_hz / 3, trace.values))
    axes = pyplot.subplot()
    assert antbench.analyze(trace).plot(ax=axes) is axes
    low.plot(ax=axes)
    first, second = (line for line in axes.lines if len(line.get_xdata()) == len(trace.values))
    assert axes.get_xlabel() == "Frequency (GHz)"
    assert second.get_xdata() == pytest.approx(trace.frequency_hz / 3e9)
    assert first.get_color() != second.get_color()
    assert axes.get_xlim()[0] <= 0.77 and axes.get_xlim()[1] >= 2.59 and axes.yaxis_inverted()
    assert "SIMULATED" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize(
    ("job", "name", "said"),
    [("trace", "impedance", "several panels"), ("pattern", None, "polar"), ("trace", "x", "vswr")],
)
def test_a_plot_that_cannot_be_drawn_says_why(job, name, said):
    with pytest.raises(antbench.InputError, match=said):
        JOBS[job]().plot(name, ax=pyplot.subplot())


def test_other_tables_are_chosen_by_their_json_key():
    found = antbench.analyze("sweep.s1p")
    bands = found.to_dataframe("bands")
    assert list(bands["bandwidth_hz"]) == [found.bands[0].bandwidth_hz] and bands["simulated"].all()
    summary = found.to_dataframe("summary").iloc[0]
    assert summary["best_match.impedance_ohm.imag"] == found.best_match.impedance_ohm.imag
    checks = JOBS["compare"]().to_dataframe("checks")
    assert set(checks["file"]) == {"sweep.s1p", "sweep.s2p"} and "margin" in checks
    with pytest.raises(antbench.InputError, match="points, summary, resonances"):
        found.to_dataframe("band")
