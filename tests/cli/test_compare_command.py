from importlib import resources
from pathlib import Path

import numpy as np
import pytest

from antbench.config.target import load_target
from antbench.files.sweep.touchstone.write import write_touchstone
from tests.support.boards import made, resonator

TARGET = ("--target", "target.toml")


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def boards(run):
    template = resources.files("antbench.config") / "templates" / "target.toml"
    write("target.toml", template.read_text(encoding="utf-8"))
    patch = load_target("target.toml").patch
    for name, eps_r in (("good", 4.41), ("low", 4.6)):
        write_touchstone(f"lot/{name}.s1p", made(patch, eps_r), overwrite=False)


def test_json_and_exit_codes(boards, run_json):
    good, low = run_json("compare", "lot", *TARGET, code=1)
    assert (good["verdict"], low["verdict"], low["simulated"]) == ("pass", "fail", True)
    assert {"name", "value", "limit", "margin", "verdict", "uncertainty"} <= set(low["checks"][0])
    diagnosis = low["diagnosis"]
    assert diagnosis["frequency_error_pct"] == pytest.approx(-1.96, abs=0.03)
    assert diagnosis["eps_r"] == pytest.approx(4.6, abs=0.01)
    assert diagnosis["corrected_side_m"] == pytest.approx(36.08e-3, abs=0.02e-3)
    assert low["lot"]["boards"] == 2
    assert len(run_json("compare", "lot/good.s1p", *TARGET)) == 1
    _, refused = run_json("compare", "lot/good.s1p", "absent.s1p", *TARGET, code=2)
    assert set(refused) == {"file", "error"}


def test_the_terminal_says_what_to_do_and_no_target_is_overwritten(boards, run):
    shown = run("compare", "lot/low.s1p", *TARGET, "--out", "next.toml", code=1).output
    for words in ("FAIL", "εr 4.60", "etch a side of 36.0", "Wrote next.toml"):
        assert words in shown
    assert (
        "--force" in run("compare", "lot/low.s1p", *TARGET, "--out", "target.toml", code=2).output
    )
    assert (
        ".toml" in run("compare", "lot", *TARGET, "--out", "lot/low.s1p", "--force", code=2).output
    )


def test_the_template_passes_on_the_simulated_bench(boards, run, run_json):
    sweep = ("--start", "2.3GHz", "--stop", "2.6GHz", "--points", 201)
    run("sweep", "--bench", "sim", *sweep, "--out", "sim.s1p")
    (found,) = run_json("compare", "sim.s1p", *TARGET)
    assert found["diagnosis"]["eps_r"] == pytest.approx(4.4, abs=0.01)


def test_gain_pattern_and_polarisation_are_judged_and_drawn(boards, run, run_json):
    angle = np.arange(-180, 180, 5)
    write("e.csv", "Angle,Gain (dBi)\n" + "".join(f"{a},{3 - 12 * (a / 85) ** 2}\n" for a in angle))
    write("gain.csv", "Frequency (GHz),Realized gain (dBi)\n2.40,2.0\n2.48,3.0\n")
    extras = ("--gain", "gain.csv", "--pattern", "e.csv")
    (found,) = run_json("compare", "lot/good.s1p", *TARGET, *extras, "--plots", "plots")
    assert [check["value"] for check in found["checks"][3:]] == pytest.approx([2.5, 85.1], abs=0.2)
    drawn = {path.stem for path in Path("plots").iterdir()}
    assert drawn == {"overlay", "circuit-fit", "circuit-smith", "gain", "pattern-1"}

    level = 20 * np.log10(np.hypot(np.cos(np.radians(angle)), 0.5 * np.sin(np.radians(angle))))
    rows = "".join(f"{a},{db}\n" for a, db in zip(angle, level, strict=True))
    write("turn.csv", "Angle,Level (dB)\n" + rows)
    write("target.toml", 'axial_ratio = "3 dB"')
    (found,) = run_json("compare", *TARGET, "--polarisation", "turn.csv", code=1)
    assert found["checks"][0]["value"] == pytest.approx(6.02, abs=0.02)


def test_the_report_of_a_lot_keeps_names_as_text(boards, run):
    write("target.toml", 'name = "<b>x</b>"\nfrequency = "2.44GHz"\ntolerance = "1%"')
    run("compare", "lot", *TARGET, "--report", "lot.html", code=1)
    page = Path("lot.html").read_text(encoding="utf-8")
    assert "1 of 2 pass" in page
    assert "Shift and spread of the lot" in page
    assert "<b>x</b>" not in page


def test_a_limit_outside_the_sweep_exits_1(run, run_json):
    write_touchstone("a.s1p", resonator(), overwrite=False)
    write(
        "target.toml", 'frequency = "2.44GHz"\nvswr = 2\n[[band]]\nfrequency = "5.8GHz"\nvswr = 2'
    )
    assert run_json("compare", "a.s1p", *TARGET, code=1)[0]["verdict"] == "incomplete"


def test_every_real_file_is_judged_or_refused(boards, run_json, shared):
    found = run_json("compare", shared / "corpus" / "open", *TARGET, code=2)
    judged = {Path(each["file"]).name: each for each in found if "verdict" in each}
    assert len(judged) > 30
    patch = judged["fieldfox_n9923a_patch_2g4.s1p"]["diagnosis"]
    assert patch["frequency_hz"] == pytest.approx(2.45e9, rel=0.01)
    assert "fit is poor" in patch["withheld"]
