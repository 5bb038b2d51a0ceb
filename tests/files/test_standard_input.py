import io

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.confinement import reading_only_in
from antbench.files.sweep.read import read_trace
from tests.support.patterns import beam_db

TOUCHSTONE = "# MHz S DB R 50\n2400 -3 10\n2440 -20 0\n2480 -4 -10\n"
TABLE = "Frequency (MHz),S11 (dB)\n2400,-3\n2440,-20\n2480,-4\n"


@pytest.mark.parametrize("piped", [TOUCHSTONE.encode(), TABLE.encode("utf-16")])
def test_a_sweep(run_json, piped):
    (result,) = run_json("analyze", "-", stdin=piped)
    assert result["best_match"]["s11_db"] == pytest.approx(-20)
    assert result["file"] == "standard input"


def test_a_pattern(run_json):
    angles = np.arange(-180, 180, 5)
    rows = "".join(f"{a},{level}\n" for a, level in zip(angles, beam_db(angles), strict=True))
    (cut,) = run_json("pattern", "analyze", "-", stdin=f"angle,level (dB)\n{rows}")["cuts"]
    assert cut["hpbw_deg"] == pytest.approx(60, abs=0.1)


def test_a_certificate_and_a_reading(run_json):
    """Each is looked at more than once, to tell a saved result from a table."""
    common = "gain", "compute", "--standard", "-41dB", "--freq", "2.5GHz"
    gains = "Frequency (GHz),Gain (dBi)\n2,8\n2.5,9\n3,10\n"
    result = run_json(*common, "--test", "-40dB", "--standard-gain", "-", stdin=gains)
    assert result["points"][0]["realized_gain_dbi"] == pytest.approx(10)
    link = "Frequency (GHz),S21 (dB)\n2,-45\n2.5,-43\n3,-41\n"
    result = run_json(*common, "--test", "-", "--standard-gain", "9dBi", stdin=link)
    assert result["points"][0]["realized_gain_dbi"] == pytest.approx(7)


def test_nothing_piped(run):
    assert "standard input is empty" in run("analyze", "-", stdin="", code=2).stderr


def test_the_size_limit_holds(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(TOUCHSTONE))
    monkeypatch.setattr(size_limits, "MAX_BYTES", 20)
    with pytest.raises(InputError, match="larger than the limit"):
        read_trace("-")


def test_the_web_page_cannot_name_the_servers_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO(TOUCHSTONE))
    with reading_only_in(tmp_path), pytest.raises(InputError, match="no such file"):
        read_trace("-")
    assert read_trace("-").db.min() == pytest.approx(-20)
