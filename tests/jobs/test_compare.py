import json
import math
from dataclasses import replace

import numpy as np
import pytest

from antbench.analysis.trace import Trace
from antbench.config.target import load_target
from antbench.config.target_text import target_for
from antbench.design.diagnosis.trim import trim_advice
from antbench.design.laminates import FR4
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import Feed
from antbench.design.patch.predict import best_match
from antbench.errors import InputError
from antbench.files.json_text import to_json
from antbench.files.sweep.networks import to_network
from antbench.files.sweep.read import read_trace
from antbench.files.sweep.touchstone.write import write_touchstone
from antbench.jobs.compare import compare
from antbench.report.compare import compare_report
from tests.support.boards import SWEEP_HZ, levels, made, resonator, target_of, through_cable
from tests.support.diagnosing import PLAIN, designed, diagnosed, with_patch
from tests.support.reference import REFERENCE, known_answers

REFERENCES = {
    "probe": (38.3e-3, Feed("probe", offset_m=5e-3)),
    "proximity": (37e-3, Feed("proximity", width_m=2.54e-3, overlap_m=11e-3)),
}


@pytest.mark.parametrize("feed", ["proximity", "probe", "edge"])
@pytest.mark.parametrize("eps_r", [4.6, 4.15])
def test_the_loop_closes(tmp_path, feed, eps_r):
    target = designed(feed)
    first = compare(made(target.patch, eps_r), target, out=tmp_path / "next.toml")
    diagnosis = first.compared[0].diagnosis
    assert first.compared[0].verdict == "fail"
    assert diagnosis.eps_r == pytest.approx(eps_r, abs=0.005)
    assert diagnosis.eps_r_range[0] < eps_r - 0.1 < eps_r + 0.1 < diagnosis.eps_r_range[1]
    assert (diagnosis.frequency_error_pct < 0) == (diagnosis.trim_m > 0) == (eps_r > 4.4)

    corrected = load_target(first.corrected_target)
    assert corrected.limits == target.limits
    assert corrected.patch.side_m == pytest.approx(diagnosis.corrected_side_m)
    second = compare(made(corrected.patch, eps_r, seed=2), corrected)
    assert second.passed
    assert abs(second.compared[0].diagnosis.frequency_error_pct) < 0.03
    assert second.compared[0].diagnosis.advice == ("No change is needed.",)


@pytest.mark.parametrize("feed", REFERENCES)
def test_the_full_wave_cases_give_back_their_permittivity(feed):
    side_m, sizes = REFERENCES[feed]
    patch = first_guess(FR4.substrate, sizes, sizes_m={"side": side_m}, board_m=0.08)
    file = REFERENCE / f"{feed}_fr4_2g44.s1p"
    facts = known_answers(file.stem)
    dip_hz = facts["touchstone_file_values"]["f_s11_min_hz"]
    diagnosis = diagnosed(file, with_patch(patch))
    assert diagnosis.frequency_error_pct == pytest.approx(100 * (dip_hz / 2.44e9 - 1), abs=0.02)
    assert diagnosis.eps_r == pytest.approx(4.4, abs=0.06)
    assert diagnosis.eps_r_range[0] < 4.4 < diagnosis.eps_r_range[1]
    assert diagnosis.corrected_side_m == pytest.approx(side_m * dip_hz / 2.44e9, abs=0.05e-3)
    state = {"probe": "critically coupled", "proximity": "under-coupled"}[feed]
    assert diagnosis.coupling_state == state

    trace = read_trace(file)
    on_4_6 = replace(trace, frequency_hz=trace.frequency_hz * math.sqrt(4.4 / 4.6))
    assert diagnosed(on_4_6, with_patch(patch)).eps_r - diagnosis.eps_r == pytest.approx(
        0.2, abs=0.03
    )


def test_a_full_wave_result_is_the_basis_and_is_carried_to_the_next_board(tmp_path):
    patch = designed().patch

    def solved(variant, eps_r):
        """A truth that lies 1 % above the closed form."""
        return replace(made(variant, eps_r), frequency_hz=SWEEP_HZ * 1.01)

    write_touchstone(tmp_path / "full-wave.s1p", solved(patch, 4.4), overwrite=False)
    text = target_for(patch, full_wave=solved(patch, 4.4)).text
    (tmp_path / "target.toml").write_text(text, encoding="utf-8")
    found = compare(solved(patch, 4.6), tmp_path, out=tmp_path / "rev2" / "target.toml")
    best, closed = found.compared[0].diagnosis, diagnosed(solved(patch, 4.6), designed())
    assert (best.basis, best.eps_r) == ("full wave", pytest.approx(4.6, abs=0.005))
    assert (closed.basis, closed.eps_r) == ("closed form", pytest.approx(4.5, abs=0.01))
    assert np.ptp(best.eps_r_range) < np.ptp(closed.eps_r_range) / 2

    corrected = load_target(tmp_path / "rev2")
    again = compare(solved(corrected.patch, 4.6), corrected)
    assert again.passed
    assert again.compared[0].diagnosis.eps_r == pytest.approx(4.6, abs=0.005)


@pytest.mark.parametrize(
    ("feed", "size", "state", "words"),
    [
        ("probe", {"offset_m": 7.5e-3}, "under-coupled", "toward the base"),
        ("probe", {"offset_m": 1.5e-3}, "over-coupled", "toward the apex"),
        ("proximity", {"overlap_m": 5e-3}, "under-coupled", "Lengthen the overlap"),
        ("proximity", {"overlap_m": 19e-3}, "under-coupled", "Shorten the overlap"),
        ("edge", {"transformer_width_m": 3.5e-3}, "over-coupled", "Narrow the transformer"),
    ],
)
def test_following_the_feed_advice_matches_the_next_board(feed, size, state, words):
    patch = designed(feed).patch.with_feed(**size)
    diagnosis = diagnosed(made(patch), with_patch(patch))
    assert diagnosis.coupling_state == state
    assert words in " ".join(diagnosis.advice)
    corrected = replace(patch.resized(diagnosis.corrected_side_m), feed=diagnosis.corrected_feed)
    dip_hz, depth = best_match(corrected)
    assert dip_hz == pytest.approx(2.44e9, rel=5e-4)
    assert depth < 0.16 < 0.24 < best_match(patch)[1]


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        (lambda patch: made(patch, tan_delta=0.05), "tan δ 0.05"),
        (lambda patch: made(patch.with_feed(overlap_m=5e-3)), "a slipped layer"),
        (lambda patch: made(patch, 3.66), "check the laminate"),
    ],
)
def test_other_faults_are_named(sweep, words):
    assert words in " ".join(diagnosed(sweep(designed().patch), designed()).findings)


@pytest.mark.parametrize(
    "trace",
    [
        through_cable(levels(SWEEP_HZ, 0.2)),
        through_cable(resonator(2.4e9), noise=0.08),
        replace(resonator(2.4e9), values=resonator(2.4e9).values.conj()),
        resonator(2.4e9, frequency_hz=np.linspace(2e9, 3e9, 16)),
        resonator(2.4e9, q=7.5),
        resonator(4.2e9, frequency_hz=np.linspace(2e9, 5e9, 801)),
    ],
    ids=["open", "noisy", "phase turned back", "coarse", "another antenna", "another mode"],
)
def test_advice_is_withheld_and_nothing_written(tmp_path, trace):
    found = compare(trace, designed(), out=tmp_path / "next.toml")
    diagnosis = found.compared[0].diagnosis
    assert diagnosis.withheld
    assert (diagnosis.advice, diagnosis.eps_r, diagnosis.corrected_side_m) == ((), None, None)
    assert "not written" in found.warnings[0]
    assert not list(tmp_path.iterdir())


def test_without_phase_there_is_a_side_but_no_coupling():
    trace = made(designed().patch, 4.6)
    diagnosis = diagnosed(levels(SWEEP_HZ, -trace.db), designed())
    assert diagnosis.eps_r == pytest.approx(4.6, abs=0.005)
    assert (diagnosis.q, diagnosis.coupling) == (None, None)


def test_any_antenna_gets_advice_without_a_design():
    diagnosis = diagnosed(to_network(resonator(2.3912e9, r_ohm=150)), target_of(PLAIN))
    assert diagnosis.frequency_error_pct == pytest.approx(-2, abs=0.01)
    assert (diagnosis.eps_r, diagnosis.coupling_state) == (None, "over-coupled")
    assert "2 % shorter" in diagnosis.advice[0]
    assert "Couple less" in diagnosis.advice[1]


def test_a_band_too_wide_for_the_q_is_said_to_be():
    wifi = target_of('start = "2400 MHz"\nstop = "2483.5 MHz"\nvswr = 2')
    widest = max(
        compare(
            resonator(r_ohm=r_ohm),
            target_of('frequency = "2.44 GHz"\nbandwidth = { min = "1 %", vswr = 2 }'),
        )
        .compared[0]
        .checks[0]
        .value
        for r_ohm in (55, 62.5, 70)
    )
    assert f"no feed gives over {widest / 1e6:.0f} MHz" in diagnosed(resonator(), wifi).advice[-1]


def test_a_lot_is_corrected_by_its_common_shift(tmp_path):
    target = designed()
    permittivities = [4.57, 4.63, 4.6, 4.58, 4.62, 5.2]
    boards = [made(target.patch, eps_r, seed) for seed, eps_r in enumerate(permittivities)]
    found = compare([*boards, levels(SWEEP_HZ, 0.1)], target, out=tmp_path / "next.toml")
    lot, errors = found.lot, [each.diagnosis.frequency_error_pct for each in found.compared[:5]]
    assert (lot.boards, len(lot.left_out), lot.in_tolerance_once_centred) == (5, 2, 5)
    assert (lot.shift_pct, lot.spread_pct) == pytest.approx(
        (np.mean(errors), np.std(errors, ddof=1))
    )
    assert lot.shift_uncertainty_pct == pytest.approx(2.776 * lot.spread_pct / 5**0.5, rel=1e-3)
    assert load_target(found.corrected_target).patch.substrate.eps_r == pytest.approx(
        4.6, abs=0.005
    )


def test_spread_alone_calls_for_no_new_side():
    lot = compare([made(designed().patch, e) for e in (4.2, 4.42, 4.6)], designed()).lot
    assert lot.in_tolerance_once_centred == 1
    assert lot.advice == ("These boards show no shift that stands out from their spread.",)


def test_trimming_as_advised_lands_on_the_target():
    patch = replace(designed().patch, substrate=replace(FR4.substrate, eps_r=4.6))
    live, trim_m = (
        trim_advice(made(patch), 2.44e9, designed().patch),
        diagnosed(made(patch), designed()).trim_m,
    )
    # Moving both slanted edges in by w lowers the apex by w / sin 30°.
    trimmed = patch.resized((patch.shape.extent_m - 2 * trim_m) * 2 / math.sqrt(3))
    assert best_match(trimmed)[0] == pytest.approx(2.44e9, rel=1e-3)
    assert f"Cut {trim_m * 1e3:.1f} mm" in live.text
    assert live.offset_pct == pytest.approx(-1.96, abs=0.03)


@pytest.mark.parametrize(
    ("trace", "hertz", "words"),
    [
        (resonator(), 2.44e9, "on target"),
        (resonator(), 2.4e9, "1.7 % longer"),
        (resonator(), 5e9, "too far"),
        (resonator(), None, "resonates at 2.44 GHz."),
        (levels(SWEEP_HZ, 0.1), 2.44e9, "No resonance"),
    ],
)
def test_live_advice(trace, hertz, words):
    assert words in trim_advice(trace, hertz).text


def test_requests_that_cannot_be_met_are_refused(tmp_path):
    with pytest.raises(InputError, match="one antenna"):
        compare([resonator(), resonator()], designed(), gain="3dBi")
    with pytest.raises(InputError, match=r"no \[design\]"):
        compare(resonator(), target_of(PLAIN), out=tmp_path / "next.toml")
    with pytest.raises(InputError, match="no decision rule"):
        compare(resonator(), designed(), decision="strict")
    with pytest.raises(InputError, match="Name what to compare"):
        compare([], designed())


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(30))
def test_any_trace_gets_a_verdict_in_strict_json(seed):
    rng = np.random.default_rng(seed)
    count = rng.choice([1, 2, 3, 8, 60, 400])
    frequency = np.linspace(rng.choice([0, 2.3e9]), rng.choice([2.5e9, 6e9]), count)
    wander = np.cumsum(rng.normal(0, rng.choice([0, 0.02, 0.3]), (count, 2)) @ [1, 1j])
    trace = Trace(frequency, rng.choice([0, 0.5, 1]) + wander, has_phase=bool(seed % 3))
    found = compare(trace, designed(), decision="conditional")
    (result,) = json.loads(to_json(found.results))
    assert result["verdict"] != "pass" or count > 3
    assert compare_report(found).verdict.headline == result["verdict"].upper()


@pytest.mark.parametrize("limit", ["vswr = 2", 'tolerance = "2 %"'])
def test_the_band_that_fails_is_the_one_advised_on(limit):
    frequency = np.linspace(2e9, 6.2e9, 2101)
    ohm = sum(50 / (1 + 30j * (frequency / hz - hz / frequency)) for hz in (2.443e9, 5.225e9))
    bands = "".join(f'[[band]]\nfrequency = "{ghz} GHz"\n{limit}\n' for ghz in (2.44, 5.5))
    diagnosis = diagnosed(Trace(frequency, (ohm - 50) / (ohm + 50)), target_of(bands))
    assert diagnosis.target_hz == 2.44e9
    assert (
        diagnosis.advice[0] == "In the band at 5.5 GHz: Make the resonant length about 5 % shorter."
    )
    assert diagnosis.advice[1].startswith("No change is needed at 2.44 GHz.")


def test_low_gain_does_not_urge_a_change_to_a_good_match():
    found = compare(resonator(2.445e9), target_of(PLAIN + '\ngain = "5 dBi"'), gain="3dBi")
    assert not found.passed
    assert found.compared[0].diagnosis.advice[0].startswith("No change is needed in the match.")


def test_a_corrected_target_remembers_the_transformer_that_was_solved(tmp_path):
    patch = designed("edge").patch.with_feed(transformer_width_m=3.5e-3)
    write_touchstone(tmp_path / "full-wave.s1p", made(patch), overwrite=False)
    text = target_for(patch, full_wave=made(patch)).text
    (tmp_path / "target.toml").write_text(text, encoding="utf-8")
    design = load_target(
        compare(made(patch), tmp_path, out=tmp_path / "2.toml").corrected_target
    ).design
    assert design.patch.feed.transformer_width_m < 3e-3
    assert design.solved.patch.feed.transformer_width_m == pytest.approx(3.5e-3)
    assert design.coupling == pytest.approx(1, abs=0.2)
