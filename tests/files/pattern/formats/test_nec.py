import re
import subprocess

import pytest

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern

DIPOLE = "GW 1 21 0 0 -0.24 0 0 0.24 0.001\nGE 0\nEX 0 1 11 0 1 0\n"
SPHERE = "RP 0 19 12 1000 0 0 10 30\n"


@pytest.fixture
def solved(program, tmp_path):
    def solve(cards):
        (tmp_path / "a.nec").write_text(f"CM test\nCE\n{cards}EN\n", encoding="ascii")
        subprocess.run([program("nec2c"), "-i", "a.nec", "-o", "a.out"], cwd=tmp_path, check=True)
        return tmp_path / "a.out"

    return solve


def test_a_half_wave_dipole_at_each_frequency(solved):
    result = analyze_pattern(solved(f"{DIPOLE}FR 0 2 0 0 299.8 5\n{SPHERE}"))
    assert [each.frequency_hz for each in result.spheres] == [299.8e6, 304.8e6]
    for sphere in result.spheres:
        assert sphere.directivity_dbi == pytest.approx(2.15, abs=0.03)
        assert sphere.radiation_efficiency == pytest.approx(1, abs=0.01)
    assert result.cuts[0].hpbw_deg == pytest.approx(78, abs=1)
    assert (result.origin.solver, result.warnings) == ("NEC", ())


def test_a_loaded_dipole_has_the_efficiency_of_necs_own_power_budget(solved):
    loaded = f"{DIPOLE}LD 4 1 11 11 50 0\nFR 0 1 0 0 299.8 0\n"
    path = solved(loaded + SPHERE)
    budget_pct = float(re.search(r"EFFICIENCY += +([\d.]+)", path.read_text(encoding="ascii"))[1])
    (sphere,) = analyze_pattern(path).spheres
    assert budget_pct < 70
    assert sphere.radiation_efficiency == pytest.approx(budget_pct / 100, abs=0.01)
    (directive,) = analyze_pattern(solved(loaded + SPHERE.replace("1000", "1010"))).spheres
    assert (directive.quantity, directive.peak_db) == ("directivity", pytest.approx(2.15, abs=0.03))


@pytest.mark.parametrize("phase", ["0 1", "0 -1"])
def test_a_turnstile_has_the_sense_that_nec_states(solved, phase):
    wires = "GW 1 21 -0.24 0 0 0.24 0 0 0.001\nGW 2 21 0 -0.24 0.01 0 0.24 0.01 0.001\nGE 0\n"
    feeds = f"EX 0 1 11 0 1 0\nEX 0 2 11 0 {phase}\nFR 0 1 0 0 299.8 0\n"
    path = solved(f"{wires}{feeds}RP 0 13 1 1000 -60 0 10 0\n")
    (sense,) = set(re.findall("RIGHT|LEFT", path.read_text(encoding="ascii")))
    assert analyze_pattern(path).cuts[0].polarisation.sense == sense.lower()


def test_each_rp_card_is_a_cut(solved):
    cards = "FR 0 1 0 0 299.8 0\nRP 0 72 1 1000 -180 0 5 0\nRP 0 1 72 1000 90 0 0 5 100\n"
    cuts = analyze_pattern(solved(DIPOLE + cards)).cuts
    assert [(cut.name, cut.shape) for cut in cuts] == [
        ("phi=0", "directional"),
        ("theta=90", "omnidirectional"),
    ]


def test_a_scattered_plane_wave_is_no_gain(solved):
    lit = DIPOLE.replace("EX 0 1 11 0 1 0", "EX 1 1 1 0 90 0 0")
    with pytest.raises(InputError, match="plane wave"):
        analyze_pattern(solved(f"{lit}FR 0 1 0 0 299.8 0\n{SPHERE}"))
