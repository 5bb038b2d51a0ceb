import numpy as np
import pytest

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern
from tests.support.patterns import beam_db

ANGLE = np.arange(-90, 91, 15)


def sweep(path, level_db, second_ghz=2.5):
    rows = [
        f"{f} -12 0 {level_db - i:.6f} 30 {level_db - i:.6f} 30 -9 0"
        for i, f in enumerate((2.4, second_ghz))
    ]
    path.write_text("# GHz S DB R 50\n" + "\n".join(rows) + "\n", encoding="ascii")


def turn(folder, named, angles=ANGLE, below_db=40):
    for number, angle in enumerate(angles):
        sweep(folder / f"{named(angle, number)}.s2p", beam_db(angle, 15) - below_db)
    return folder


@pytest.mark.parametrize(
    "named",
    [
        lambda a, _: f"{a}",
        lambda a, _: f"patch2_2.4GHz_az_{a:+04d}",
        lambda a, _: f"cut{a}deg".replace("-", "_m"),
        lambda a, _: f"horn-{a % 360}",
        lambda a, _: f"horn_{a:.1f}".replace(".", "p").replace("-", "neg"),
        lambda a, n: f"{n:03d}_angle_{a}deg",
    ],
)
def test_the_angle_is_read_from_the_name(tmp_path, named):
    result = analyze_pattern(turn(tmp_path, named))
    found = [(c.frequency_hz, c.peak_db, c.peak_angle_deg, c.hpbw_deg) for c in result.cuts]
    assert found == [pytest.approx((2.4e9, -40, 15, 60)), pytest.approx((2.5e9, -41, 15, 60))]
    assert result.cuts[0].cut.phase_deg == pytest.approx(30)


def test_files_that_are_only_numbered_need_a_step(tmp_path):
    turn(tmp_path, lambda _, number: f"trace{number + 1}")
    with pytest.raises(InputError, match="--axis-step 30deg"):
        analyze_pattern(tmp_path)
    cut = analyze_pattern(tmp_path, axis_start="-90deg", axis_step="15deg").cuts[0]
    assert (cut.peak_angle_deg, cut.hpbw_deg) == pytest.approx((15, 60))


def test_a_cross_polar_turn_and_a_stray_file(tmp_path):
    turn(tmp_path, lambda angle, _: f"co_{angle}")
    turn(tmp_path, lambda angle, _: f"cross_{angle}", below_db=58)
    sweep(tmp_path / "through.s2p", 0)
    result = analyze_pattern(tmp_path, freq="2.4GHz")
    assert [round(cut.cross_polar_level_db) for cut in result.cuts] == [-18]
    assert "through.s2p" in result.warnings[0]


def test_two_angles_in_the_name(tmp_path):
    for phi in (0, 90):
        turn(tmp_path, lambda angle, _, phi=phi: f"phi{phi}_theta{angle}")
    cuts = analyze_pattern(tmp_path, freq="2.4GHz").cuts
    assert [(cut.name, round(cut.hpbw_deg)) for cut in cuts] == [("phi=0", 60), ("phi=90", 60)]


def test_a_sweep_with_other_frequencies_is_named(tmp_path):
    sweep(turn(tmp_path, lambda angle, _: f"{angle}") / "30.s2p", -40, 2.6)
    with pytest.raises(InputError, match=r"30\.s2p has other frequencies"):
        analyze_pattern(tmp_path)
