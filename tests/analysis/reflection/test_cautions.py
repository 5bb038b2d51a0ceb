from dataclasses import replace

import numpy as np
import pytest

from antbench.analysis.reflection.cautions import line
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.summary import summarise
from antbench.analysis.trace import Origin, Trace
from tests.support.bench_scores import auto_error, score
from tests.support.benches import FAULTS, Antenna, random_bench

HZ = np.linspace(2.2e9, 2.7e9, 401)
PATCH = Antenna(2.44e9, q=40, coupling=1.5, is_series=False, feed_loss_db=0.5, feed_delay_s=1e-10)


def trace(gamma, hertz=HZ, *, has_phase=True, **keywords):
    values = np.asarray(gamma if has_phase else np.abs(gamma), dtype=complex)
    return Trace(hertz, values, has_phase, 50.0, **keywords)


def kinds(*arguments, **keywords):
    return [caution.kind for caution in examine(trace(*arguments, **keywords)).cautions]


def behind(gamma, loss_db, delay_s, hertz=HZ):
    return gamma * PATCH.line(hertz, loss_db, delay_s)


both = pytest.mark.parametrize("has_phase", [True, False])


@both
def test_a_board_with_its_own_feed_draws_none(has_phase):
    assert kinds(PATCH.gamma(HZ), has_phase=has_phase) == []


@both
def test_cable_loss_gives_the_antennas_own_match(has_phase):
    poor = replace(PATCH, coupling=3.0, feed_loss_db=0.0)
    (found,) = examine(trace(behind(poor.gamma(HZ), 2, 8e-9), has_phase=has_phase)).cautions
    assert found.kind == "cable_loss"
    assert float(found.message.split("VSWR ")[1][:4]) == pytest.approx(3.0, abs=0.1)


@both
def test_ripple_is_named_and_its_nulls_are_no_resonances(has_phase):
    gamma = behind(PATCH.gamma(HZ), 0.3, 12e-9)
    rippled = trace((0.15 + gamma) / (1 + 0.15 * gamma), has_phase=has_phase)
    found = summarise(rippled)
    assert "ripple" in [caution.kind for caution in found.cautions]
    assert [each.frequency_hz for each in found.resonances] == [pytest.approx(2.44e9, abs=6e6)]


@both
@pytest.mark.parametrize("end", [1.0, -1.0, 0.02])
@pytest.mark.parametrize("loss_db", [0.0, 1.0, 5.0])
def test_an_open_a_short_or_a_load_is_no_antenna(end, loss_db, has_phase):
    assert "no_antenna" in kinds(behind(end, loss_db, loss_db * 4e-9), has_phase=has_phase)


@both
def test_a_poor_load_is_no_antenna(has_phase):
    narrow, wide = np.linspace(2.40e9, 2.48e9, 201), np.linspace(1e9, 6e9, 201)
    echoes = behind(0.05, 0, 1e-9, narrow) + behind(0.04, 0, 9e-9, narrow)
    reactance = 2j * np.pi * wide * 1e-9
    assert "no_antenna" in kinds(echoes, narrow, has_phase=has_phase)
    assert "no_antenna" in kinds(reactance / (100 + reactance), wide, has_phase=has_phase)


@both
@pytest.mark.parametrize("rows", [[60], [300, 301]])
def test_a_spike_is_not_the_best_match(rows, has_phase):
    gamma = PATCH.gamma(HZ)
    gamma[rows] *= 0.01
    found = summarise(trace(gamma, has_phase=has_phase))
    assert [caution.kind for caution in found.cautions] == ["spike"]
    assert found.best_match.frequency_hz == pytest.approx(2.44e9, abs=2e6)


def test_a_dip_between_samples_names_a_sweep_that_would_do():
    hertz = np.linspace(1e9, 4e9, 21)
    gamma = replace(PATCH, f0_hz=2.43e9, coupling=1.0).gamma(hertz)
    (measured,) = examine(trace(gamma, hertz)).cautions
    (solved,) = examine(trace(gamma, hertz, origin=Origin(solver="CST"))).cautions
    assert measured.kind == solved.kind == "undersampled"
    assert "Sweep 2.1 GHz to 2.8 GHz with 101 points" in measured.message
    assert "--refine" in measured.message
    assert "--refine" not in solved.message


def test_phase_that_turns_too_far_in_a_step_is_undersampled():
    assert "undersampled" in kinds(behind(PATCH.gamma(HZ), 0.1, 150e-9))


def test_a_solver_has_no_cable():
    assert kinds(behind(PATCH.gamma(HZ), 2, 8e-9), origin=Origin(solver="HFSS")) == []


def test_clean_benches_keep_their_advice():
    random = np.random.default_rng(11)
    scores = [score(random_bench(random)) for _ in range(40)]
    assert sum(bool(each.cautions or each.withheld) for each in scores) <= 1
    assert not any(each.has_wrong_advice for each in scores)


@pytest.mark.parametrize("fault", FAULTS)
def test_untidy_benches_seldom_mislead(fault):
    random = np.random.default_rng(12)
    scores = [score(random_bench(random, fault)) for _ in range(15)]
    assert sum(each.is_silently_wrong or each.has_wrong_advice for each in scores) <= 1


def test_auto_finds_the_resonance_behind_an_adapter():
    random = np.random.default_rng(13)
    benches = [bench for _ in range(20) if (bench := random_bench(random, "adapter")).has_phase]
    errors = [auto_error(bench) for bench in benches]
    assert sum(error is None or error > 0.1 for error in errors) <= 1


def two_resonances(kind, q, hertz):
    x = q * (hertz / 2.44e9 - 2.44e9 / hertz)
    ohm = {
        "circular polarisation": 40 / (1 + 1j * (x + 1)) + 40 / (1 + 1j * (x - 1)),
        "double tuning": 75 / (1 + 1j * x) + 25j * x,
    }[kind]
    return (ohm - 50) / (ohm + 50)


@pytest.mark.parametrize("kind", ["circular polarisation", "double tuning"])
@pytest.mark.parametrize(("q", "half_span"), [(24, 0.17), (13, 0.35), (10, 0.42), (15, 0.6)])
def test_two_coupled_resonances_are_no_ripple_and_hide_no_cable(kind, q, half_span):
    hertz = 2.44e9 * np.linspace(1 - half_span, 1 + 0.9 * half_span, 801)
    noise = np.random.default_rng(q).normal(0, 1e-3, (801, 2)) @ [1, 1j]
    own = behind(two_resonances(kind, q, hertz), 0.3, 0.1e-9, hertz)
    assert kinds(own + noise, hertz) == []
    assert kinds(behind(own, 3.5, 16e-9, hertz) + noise, hertz) == ["cable_loss"]


@both
def test_an_open_cable_that_loses_much_over_a_wide_sweep_is_no_antenna(has_phase):
    hertz = np.linspace(0.1e9, 9e9, 1601)
    assert "no_antenna" in kinds(behind(1.0, 6, 15e-9, hertz), hertz, has_phase=has_phase)


def test_a_cable_is_named_where_only_the_bottom_of_the_dip_is_swept():
    hertz, dipole = (
        np.linspace(2.404e9, 2.476e9, 401),
        replace(PATCH, q=11, coupling=1.3, feed_loss_db=0.0),
    )
    noise = np.random.default_rng(1).normal(0, 2e-4, (401, 2)) @ [1, 1j]
    assert kinds(dipole.gamma(hertz) + noise, hertz) == []
    assert kinds(behind(dipole.gamma(hertz), 2, 14e-9, hertz) + noise, hertz) == ["cable_loss"]


def test_the_fit_is_skipped_only_where_it_would_give_no_caution(monkeypatch):
    random = np.random.default_rng(11)
    benches = [random_bench(random, fault) for fault in (None, "cable", "adapter") * 40]
    skipped = [b for b in benches if line.is_antenna_alone(trace(b.gamma, b.frequency_hz))]
    assert len(skipped) > 10
    monkeypatch.setattr(line, "is_antenna_alone", lambda trace: False)
    assert [kind for each in skipped for kind in kinds(each.gamma, each.frequency_hz)] == []
