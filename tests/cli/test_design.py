import math
import sys
from pathlib import Path

import ezdxf
import pytest
from pypdf import PdfReader
from pytest import approx

from antbench.config.target import load_target
from antbench.design.fullwave.result import FullWave, Tuning
from antbench.design.laminates import LAMINATES, find_laminate
from antbench.design.patch.predict import predict_s11
from antbench.files.sweep.read import read_trace
from antbench.jobs.design import design_patch

AT = ("--freq", "2.44GHz")
FR4 = ("--er", "4.4", "--height", "1.6mm", "--tand", "0.02")


def test_a_frequency_is_enough_and_the_defaults_are_named(run):
    printed = run("design", *AT)
    for words in ("FR-4 (the default)", "36.824 mm", "37.524 mm", "first guess"):
        assert words in printed.stdout
    assert not printed.stderr


def test_json(run_json):
    result = run_json("design", *AT, *FR4)
    assert result["frequency_hz"] == 2.44e9
    assert (result["side_m"], result["effective_side_m"]) == approx((36.824e-3, 39.049e-3), 2e-5)
    assert result["modes"][1] == {
        "name": "TM11",
        "m": 1,
        "n": 1,
        "frequency_hz": approx(4.226204e9),
    }
    assert result["feed"]["width_m"] == approx(2.54e-3, rel=0.003)
    assert {"bandwidth_hz", "efficiency", "directivity_dbi"} <= set(result["predicted"])
    assert result["full_wave"] is None


def test_a_side_gives_its_frequency_and_keeps_the_typed_offset(run_json):
    typed = ("--side", "38.2865mm", "--feed", "probe", "--offset", "5mm", "--model", "textbook")
    result = run_json("design", *typed, *FR4)
    assert result["frequency_hz"] == approx(2.44e9, rel=1e-5)
    assert result["feed"]["offset_m"] == 5e-3


def test_a_preset_can_be_overridden(run_json):
    result = run_json("design", *AT, "--substrate", "rogers 4003", "--height", "32mil")
    assert (result["substrate"]["eps_r"], result["total_height_m"]) == approx((3.55, 1.6256e-3))
    assert result["spread"]["eps_r_tolerance"] == 0.05


def test_laminate_names():
    assert [find_laminate(each.name) for each in LAMINATES] == list(LAMINATES)
    spellings = ("fr4", "RT/duroid 5880", "Rogers RO4350B", "4350")
    assert [find_laminate(s).name for s in spellings] == ["FR-4", "RT5880", "RO4350B", "RO4350B"]


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (("--freq", "5.8GHz"), "The models hold up to"),
        ((*AT, "--er", "2.2"), "No --tand was given"),
        ((*AT, "--er", "20"), "outside 2 to"),
        ((*AT, "--overlap", "2mm"), "return loss reaches only"),
        ((*AT, "--model", "textbook"), "from the garg-long model"),
        ((*AT, "--substrate", "RO3010"), "Use --stack clamped"),
        ((*AT, "--board", "50mm"), "past the patch"),
        ((*AT, "--substrate", "RO3010", "--fork", "--model", "textbook"), "band misses"),
    ],
)
def test_warnings(run, typed, words):
    assert words in run("design", *typed).stderr


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ((), "Give one of --freq"),
        ((*AT, "--side", "37mm"), "Give one of --freq"),
        (("--freq", "2.44"), "2.44GHz"),
        (("--freq", "0"), "outside"),
        (("--freq", "77GHz"), "thinner"),
        ((*AT, "--height", "0"), "outside"),
        ((*AT, "--height", "1.6"), "1.6mm"),
        ((*AT, "--tand", "2"), "loss tangent"),
        ((*AT, "--substrate", "teflon"), "RO4003C"),
        ((*AT, "--offset", "5mm"), "--feed probe"),
        ((*AT, "--overlap", "40mm"), "under the patch"),
        ((*AT, "--feed", "probe", "--offset", "40mm"), "on the patch"),
        ((*AT, "--fork-spacing", "50mm"), "fit the base"),
        ((*AT, "--board", "30mm"), "hold the patch"),
        (("--side", "37mm", "--tune"), "needs --freq"),
        ((*AT, "--full-wave", "--openems", "no-such-program"), "openEMS"),
    ],
)
def test_mistakes(run, typed, words):
    assert words in run("design", *typed, code=2).stderr


def test_the_output_folder(run, run_json):
    result = run_json("design", *AT, "--fork", "--out", "board")
    target = load_target("board/target.toml")
    assert target.patch.side_m == approx(result["side_m"], abs=1e-6)
    assert target.patch.feed.fork_spacing_m == approx(result["feed"]["fork_spacing_m"], abs=1e-6)
    assert (
        f"side {result['side_m'] * 1e3:.3f}"
        in PdfReader("board/drawing.pdf").pages[0].extract_text()
    )

    Path("board/notes.txt").write_text("mine", encoding="utf-8")
    probe = ("design", *AT, "--feed", "probe", "--out", "board")
    assert "--force" in run(*probe, code=2).stderr
    written = {Path(name) for name in run_json(*probe, "--force")["files"]}
    left = {path for path in Path("board").rglob("*") if path.is_file()}
    assert left == written | {Path("board/notes.txt")}


def test_tuned_sizes_reach_every_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def tune_patch(patch, frequency_hz, solver):
        tuning = Tuning(frequency_hz, -17.0, True, ())
        figures = frequency_hz, 5e6, -17.0, 0.02, 38 + 0j, 52e6, 2.414e9, 2.466e9
        solved = FullWave(*figures, "stand-in", (), predict_s11(patch), tuning, ("Mind the mesh.",))
        return patch.resized(36.5e-3).with_feed(overlap_m=12.5e-3), solved

    monkeypatch.setattr("antbench.design.fullwave.tune.tune_patch", tune_patch)
    result = design_patch(freq="2.44GHz", tune=True, openems=sys.executable, out="board")
    assert (result.side_m, result.feed.overlap_m) == (36.5e-3, 12.5e-3)
    assert (result.warnings, result.simulated) == (("Mind the mesh.",), True)
    patch = load_target("board/target.toml").patch
    assert (patch.side_m, patch.feed.overlap_m) == approx((36.5e-3, 12.5e-3))
    (triangle,) = ezdxf.readfile("board/dxf/patch.dxf").query('LWPOLYLINE[layer=="COPPER"]')
    assert math.dist(*triangle.get_points("xy")[:2]) == approx(36.5)
    assert read_trace("board/full-wave.s1p").origin.simulated


def test_plots(run):
    run("design", *AT, "--feed", "edge", "--plots", "plots", "--plot-format", "svg")
    names = {path.stem for path in Path("plots").iterdir()}
    assert names == {"s11", "impedance", "e-plane", "h-plane", "tm10", "tm11", "drawing"}


def test_a_transformer_under_the_connector_is_warned_of(run):
    command = ["design", "--freq", "2.44GHz", "--feed", "edge"]
    assert "pin" not in run(*command).stderr
    assert "pin would lie on it" in run(*command, "--board", "60mm").stderr
