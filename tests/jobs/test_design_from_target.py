from dataclasses import replace

import pytest

from antbench.config.target import load_target
from antbench.design.patch.predict import predict_s11
from antbench.files.sweep.touchstone.write import write_touchstone

TARGET = """
frequency = "2.44 GHz"
vswr = 1.7
[design]
side = "36.1 mm"
er = 4.6
height = "1.6 mm"
tand = 0.02
board = "80 mm"
feed = "probe"
offset = "4 mm"
"""


def test_the_patch_of_a_target_is_built_and_its_limits_are_kept(run_json, tmp_path):
    (tmp_path / "next.toml").write_text(TARGET)
    result = run_json("design", "--target", "next.toml", "--out", "rev2")
    assert (result["side_m"], result["feed"]["offset_m"]) == pytest.approx((0.0361, 0.004))
    given, written = load_target("next.toml"), load_target("rev2/target.toml")
    assert (written.limits, written.patch) == (given.limits, given.patch)
    assert list((tmp_path / "rev2").rglob("*.gbr"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TARGET, ["--er", "4"], "holds the whole patch"),
        (TARGET, ["--model", "textbook"], "holds the whole patch"),
        (TARGET, ["--freq", "2GHz"], "Give one of"),
        ('frequency = "2 GHz"\nvswr = 2', [], "no [design] table"),
    ],
)
def test_what_cannot_be_built_from_a_target_is_refused(run, tmp_path, text, options, message):
    (tmp_path / "next.toml").write_text(text)
    assert message in run("design", "--target", "next.toml", *options, code=2).stderr


def test_the_laminate_and_its_tolerance_survive_a_rebuild(run_json):
    options = ["--substrate", "ro3003", "--er-tolerance", "0.01"]
    first = run_json("design", "--freq", "5.8GHz", "--feed", "probe", *options, "--out", "rev1")
    again = run_json("design", "--target", "rev1")
    assert again["substrate"]["name"] == "RO3003"
    assert again["spread"] == pytest.approx(first["spread"], rel=1e-3)


@pytest.mark.parametrize(("match_hz", "is_doubted"), [(2.44e9, False), (2.5e9, True)])
def test_a_targets_full_wave_result_outranks_the_cavity_model(run, tmp_path, match_hz, is_doubted):
    """The cavity model puts this patch at 2.5 GHz."""
    path = tmp_path / "next.toml"
    path.write_text(TARGET)
    trace = predict_s11(load_target(path).patch)
    moved_hz = trace.frequency_hz * match_hz / load_target(path).design.frequency_hz
    write_touchstone(tmp_path / "fw.s1p", replace(trace, frequency_hz=moved_hz), overwrite=False)
    path.write_text(TARGET + '[full_wave]\nfile = "fw.s1p"')
    result = run("design", "--target", "next.toml")
    assert ("Warning" in result.stderr) == is_doubted
    assert "first guess" not in result.stdout
