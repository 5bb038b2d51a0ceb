import pytest

from antbench.config.target import load_target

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
        (TARGET, ["--freq", "2GHz"], "Give one of"),
        ('frequency = "2 GHz"\nvswr = 2', [], "no [design] table"),
    ],
)
def test_what_cannot_be_built_from_a_target_is_refused(run, tmp_path, text, options, message):
    (tmp_path / "next.toml").write_text(text)
    assert message in run("design", "--target", "next.toml", *options, code=2).stderr
