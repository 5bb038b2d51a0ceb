"""Each shape and feed through the whole loop, and what `design` says of stacks and connectors."""

from pathlib import Path

import pytest
from pytest import approx

from antbench import design_patch
from antbench.config.target import load_target
from antbench.config.target_text import target_for
from antbench.design.laminates import find_laminate
from antbench.design.layout.boards import build_boards
from antbench.design.patch.predict import best_match, predict_s11
from antbench.design.patch.resonance import resonance
from antbench.errors import InputError
from antbench.jobs.compare import compare
from antbench.report.design import design_report
from tests.support.boards import target_of
from tests.support.full_wave import on_laminate, stand_in

F0 = 2.44e9
SIZES = {"triangle": {"side"}, "rectangle": {"length", "width"}, "circle": {"radius"}}


@pytest.mark.parametrize("shape", SIZES)
@pytest.mark.parametrize("feed", ["proximity", "probe", "edge", "inset"])
def test_the_match_lands_on_the_frequency_and_the_target_holds_the_patch(shape, feed):
    design = design_patch(freq=F0, shape=shape, feed=feed)
    assert design.predicted.frequency_hz == approx(F0, rel=3e-4)
    assert design.predicted.s11_db < -15 and not design.warnings
    given = {name for name in ("side", "length", "width", "radius") if getattr(design, f"{name}_m")}
    assert given == SIZES[shape]
    assert design_report(design).title.endswith(f"{feed} feed")
    held = target_of(target_for(design.patch, F0).text).patch
    assert held.shape.sizes == approx(design.patch.shape.sizes)
    assert best_match(held)[0] == approx(design.predicted.frequency_hz, rel=1e-5)


@pytest.mark.parametrize(
    ("shape", "feed", "size", "edges"),
    [
        ("rectangle", "inset", "length", "edge opposite the feed"),
        ("circle", "probe", "radius", "quarter of the rim"),
    ],
)
def test_a_board_on_the_simulated_bench_is_corrected(run, run_json, shape, feed, size, edges):
    patch = design_patch(freq=F0, shape=shape, feed=feed).patch
    Path("first.toml").write_text(target_for(patch, F0).text, encoding="utf-8")

    def measure(name, *more, code):
        bench = f'[simulation]\ndesign = "{name}.toml"\ner = 4.65\n'
        Path("bench.toml").write_text(bench, encoding="utf-8")
        span = ("--start", "2.2GHz", "--stop", "2.7GHz", "--points", 201)
        run("sweep", "--bench", "bench.toml", *span, "--out", f"{name}.s1p")
        return run_json("compare", f"{name}.s1p", "--target", f"{name}.toml", *more, code=code)[0]

    found = measure("first", "--out", "second.toml", code=1)["diagnosis"]
    assert found["eps_r"] == approx(4.65, abs=0.02)
    assert found[f"corrected_{size}_m"] == approx(0.973 * patch.shape.size_m, rel=0.005)
    assert f"etch a {size} of" in found["advice"][0] and edges in found["advice"][-1]
    assert measure("second", code=0)["diagnosis"]["frequency_error_pct"] == approx(0, abs=0.05)


def test_a_probe_at_10_ghz_is_sized_for_its_match_and_not_for_its_resonance():
    design = design_patch(freq="10GHz", feed="probe")
    assert design.predicted.frequency_hz == approx(10e9, rel=3e-4)
    assert resonance(design.patch) < 9.85e9


def test_the_textbooks_side_is_kept_and_the_target_stays_at_the_frequency():
    design = design_patch(freq="10GHz", feed="probe", model="textbook")
    assert design.side_m == approx(2 * 299_792_458 / (3e10 * 4.4**0.5) - 1.6e-3 / 4.4**0.5)
    written = target_for(design.patch, 10e9, model="textbook")
    assert target_of(written.text).limits.frequency_hz == 10e9
    assert "should fail" in written.warnings[0]


def test_a_design_that_full_wave_finds_elsewhere_fails_its_own_target(monkeypatch, tmp_path):
    truth = on_laminate(eps_r=4.8)
    stand_in(monkeypatch, truth)
    monkeypatch.setattr("antbench.jobs.design_files.render_plot", lambda *_, **__: b"")
    design = design_patch(freq="5.8GHz", full_wave=True, out=tmp_path)
    assert design.full_wave.frequency_hz < 5.62e9
    assert "Use --tune" in " ".join(design.warnings) and "should fail" in design.warnings[-1]
    assert load_target(tmp_path / "target.toml").limits.frequency_hz == 5.8e9
    assert not compare(predict_s11(truth(design.patch)), tmp_path / "target.toml").passed


def test_the_air_between_clamped_boards_is_designed_in():
    glued, clamped, bonded = (design_patch(freq=F0, stack=s) for s in (None, "clamped", "bonded"))
    assert (glued.feed.stack, bonded.side_m) == ("glued", glued.side_m)
    assert clamped.total_height_m == approx(3.235e-3)
    assert clamped.predicted.frequency_hz == approx(F0, rel=3e-4)
    unglued = design_patch(side=glued.side_m, overlap=glued.feed.overlap_m, stack="clamped")
    assert unglued.predicted.frequency_hz - F0 == approx(38e6, abs=4e6)


@pytest.mark.parametrize(
    ("options", "count"),
    [({}, 3), ({"substrate": "RT5880"}, 2), ({"height": "0.8mm"}, 0), ({"feed": "probe"}, 0)],
)
def test_only_connectors_that_fit_are_named(options, count):
    """The narrow part's legs would touch a line of 4.9 mm, and none grips a thin board."""
    names = design_patch(**{"freq": F0, "feed": "edge"} | options).connectors
    assert len(names) == count
    assert any("Samtec" in name for name in names) == (count == 3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"freq": "24GHz", "height": "0.254mm", "substrate": "RT5880"}, "rated to 18 GHz"),
        ({"freq": "10GHz", "feed": "edge"}, "SMA on 1.60 mm of laminate has a reflection"),
        ({"freq": "10GHz", "feed": "probe"}, "A probe does not suit"),
        ({"freq": "5.8GHz", "stack": "bonded"}, "plated hole has a reflection"),
        ({"freq": F0, "feed": "edge", "height": "3.2mm", "er": 2.2}, "would touch it"),
        ({"freq": F0, "feed": "inset", "inset_gap": "7mm"}, "The notch is 17.1 mm wide"),
        ({"freq": F0, "feed": "inset", "inset_gap": "0.1mm"}, "hard to etch"),
        ({"freq": F0, "shape": "rectangle", "width": "58mm"}, "a mode across it"),
        ({"length": "29mm", "width": "12mm"}, "radiates poorly"),
    ],
)
def test_warnings(options, words):
    assert words in " ".join(design_patch(**options).warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shape": "circle", "side": "30mm"}, "--side belongs to a triangle"),
        ({"freq": F0, "radius": "17mm"}, "Give one of --freq"),
        ({"freq": F0, "shape": "circle", "model": "garg-long"}, "no model 'garg-long'"),
        ({"freq": F0, "inset": "5mm"}, "goes with --feed inset"),
        ({"freq": F0, "feed": "inset", "inset": "20mm"}, "before the centre"),
        ({"freq": F0, "feed": "probe", "stack": "bonded"}, "goes with --feed proximity"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(InputError, match=words):
        design_patch(**options)


def test_the_ceramic_laminates_are_50_mil_thick():
    assert {find_laminate(name).substrate.height_m for name in ("RO3006", "RO3010")} == {1.27e-3}


def test_the_default_board_has_room_for_its_connector():
    options = {"freq": "5.8GHz", "substrate": "RO3006", "fork": True, "stack": "bonded"}
    patch = design_patch(**options).patch
    assert len(build_boards(patch)) == 1
    assert best_match(patch)[0] == approx(5.8e9, rel=3e-4)
    with pytest.raises(InputError, match="no room"):
        build_boards(design_patch(**options, board=patch.board_m - 5e-3).patch)


def test_an_inset_matches_a_patch_of_high_q():
    design = design_patch(freq="4.6GHz", feed="inset", er=9.3, height="1.6mm", tand=0.001)
    assert design.predicted.s11_db < -25
    assert design.feed.inset_m < 0.95 * design.patch.shape.centre_m
