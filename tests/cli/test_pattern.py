import numpy as np
import pytest

from tests.support.patterns import beam_db, table

FIXED_KEYS = {"peak_db", "peak_angle_deg", "hpbw_deg", "front_to_back_db", "side_lobe_level_db"}
MEASURE = ("pattern", "measure", "--bench", "sim", "--freq", "2.44GHz", "--out", "cut")


def test_measure_then_analyze_its_folder_and_its_exports(run_json):
    live = run_json(*MEASURE, "--step", "15deg", "--plane", "both", "--msi", "patch.msi")
    assert live["simulated"] and all(cut.keys() >= FIXED_KEYS for cut in live["cuts"])
    assert run_json("pattern", "analyze", "cut") == live
    for path, order in (("cut/cuts.csv", 1), ("patch.msi", -1)):
        again = run_json("pattern", "analyse", path)
        assert again["simulated"]
        for before, after in zip(live["cuts"], again["cuts"][::order], strict=True):
            assert after["peak_db"] == pytest.approx(before["peak_db"], abs=0.02)
            assert after["hpbw_deg"] == pytest.approx(before["hpbw_deg"], abs=0.3)


def test_a_partial_cut_has_nulls_in_json_and_dashes_on_the_terminal(run, run_json, tmp_path):
    angle = np.arange(-20, 91, 2)
    table(tmp_path / "part.csv", "angle,level (dB)", angle, beam_db(angle))
    (cut,) = run_json("pattern", "analyze", "part.csv")["cuts"]
    assert (cut["hpbw_deg"], cut["front_to_back_db"], cut["side_lobe_level_db"]) == (None,) * 3
    result = run("pattern", "analyze", "part.csv")
    assert "covers 110°" in result.stderr
    assert ["Beamwidth", "–"] in [line.split() for line in result.stdout.splitlines()]


def test_report_has_polar_cartesian_and_sphere_plots_and_names_stay_text(run, tmp_path):
    theta, phi = (each.ravel() for each in np.meshgrid(np.r_[0:181:15], np.r_[0:360:15]))
    table(tmp_path / "s.csv", "theta,phi,gain_dbi,antenna", theta, phi, beam_db(theta), "<b>$x^$")
    run("pattern", "analyze", "s.csv", "--report", "r.html", "--plots", "plots")
    names = {path.stem.removeprefix("pattern-") for path in (tmp_path / "plots").iterdir()}
    assert names == {"polar", "cartesian", "sphere", "sphere-map"}
    assert "&lt;b&gt;$x^$ phi=0" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_table_turned_by_hand_is_prompted_for_each_angle(run, tmp_path):
    text = '[instruments]\npositioner = { driver = "manual" }\n[simulation]\n'
    (tmp_path / "hand.toml").write_text(text, encoding="utf-8")
    command = (*MEASURE, "--bench", "hand.toml", "--step", "45", "--relative")
    assert "--resume" in run(*command, stdin="\n" * 3, code=130).stderr
    result = run(*command, "--resume", stdin="\n" * 7)
    assert "Turn the table to 315°" in result.stderr and "directional" in result.stdout


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (("--step", "0"), "The step is"),
        (("--span", "0:400"), "at most one turn"),
        (("--sphere", "--step", "7"), "divides 90°"),
        (("--resume", "--force"), "Choose one"),
        (("--csv", "cuts.txt"), ".csv"),
        (("--csv", "cuts.msi"), "ends in .csv"),
        (("--plane", "both", "--msi", "cuts.csv"), "ends in .msi"),
        (("--plane", "both", "--msi", "two.msi", "--relative"), "states a gain"),
        (("--msi", "one.msi"), "--plane both"),
    ],
)
def test_mistakes_are_refused_before_anything_is_measured(run, tmp_path, extra, words):
    assert words in run(*MEASURE, *extra, code=2).stderr
    assert not (tmp_path / "cut" / "measurement.json").exists()


@pytest.mark.parametrize(
    "components", [("0dB@0", "-6.0206dB@-90deg"), ("2", "-1j"), ("1@30", "0.5@-60")]
)
def test_polarisation_from_components(run_json, components):
    (point,) = run_json("pattern", "polarization", "--components", *components)["points"]
    assert (point["kind"], point["sense"], point["tilt_deg"]) == ("elliptical", "right", 0)
    assert point["axial_ratio_db"] == pytest.approx(6.0206)


def test_polarisation_from_a_typed_table_with_plots(run, tmp_path):
    angle = np.arange(0, 360, 20)
    level = -30 + 10 * np.log10(1 - 0.2 * np.sin(np.radians(angle - 25)) ** 2)
    table(tmp_path / "probe.txt", "", angle, level, separator="\t")
    shown = run("pattern", "polarisation", "probe.txt", "--plots", "plots").stdout
    assert (
        "Circular, axial ratio 0.97 ± 0.59 dB" in shown and "25.0°" in shown and "no phase" in shown
    )
    assert len(list((tmp_path / "plots").iterdir())) == 2


@pytest.mark.parametrize(
    "arguments",
    [(), ("a.csv", "--bench", "sim"), ("--components", "0dB", "-3dB"), ("--components", "0", "0")],
)
def test_polarisation_mistakes(run, arguments):
    assert "Error" in run("pattern", "polarisation", *arguments, code=2).stderr


def test_components_get_bounds_once_their_range_is_described(run_json):
    command = "pattern", "polarisation", "--components", "1", "-0.5j"
    assert run_json(*command)["points"][0]["axial_ratio_bounds_db"] is None
    (point,) = run_json(*command, "--stray-signal", "-20dB")["points"]
    echoes = 0.1 * 1.25**0.5 * np.array([1, 2j]) / 5**0.5
    extremes = [
        20 * np.log10((1 + s * echoes[0].real) / (0.5 - s * echoes[1].imag)) for s in (-1, 1)
    ]
    assert point["axial_ratio_bounds_db"] == pytest.approx(extremes, abs=0.15)


def test_a_pattern_passes_through_a_pipe(run, run_json, tmp_path):
    angle = np.arange(-180, 180, 5)
    text = table(tmp_path / "c.csv", "angle,gain (dBi)", angle, beam_db(angle)).read_text("utf-8")
    written = run("pattern", "analyze", "-", "--csv", "-", stdin=text).stdout
    (cut,) = run_json("pattern", "analyze", "-", stdin=written)["cuts"]
    assert cut["hpbw_deg"] == pytest.approx(60, abs=0.01)
