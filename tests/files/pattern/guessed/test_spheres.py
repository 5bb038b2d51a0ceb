"""Tables with two angles."""

import numpy as np
import pytest

from antbench.jobs.pattern import analyze_pattern, export_pattern
from tests.support.pattern_tables import ANGLE, DB, LINEAR
from tests.support.patterns import beam_db, table

THETA, PHI = (
    each.ravel() for each in np.meshgrid(np.arange(0.0, 181, 10), np.arange(0.0, 360, 10))
)
HUYGENS = 0.75 * (1 + np.cos(np.radians(THETA))) ** 2
CST = (
    "Theta [deg.]  Phi   [deg.]  Abs({0})[{1:6}]   Abs(Theta)[{1:6}]  Phase(Theta)[deg.]  "
    "Abs(Phi  )[{1:6}]  Phase(Phi  )[deg.]  Ax.Ratio[{1:6}]\n" + "-" * 150
)


@pytest.mark.parametrize("unit", ["dBi", ""])
def test_cst_sphere_in_decibels_or_linear(file, unit):
    def written(power):
        return np.maximum(10 * np.log10(power + 1e-30), -200) if unit else power

    total = 0.8 * HUYGENS
    half = written(total / 2)
    columns = THETA, PHI, written(total), half, 0, half, 270, 1
    result = analyze_pattern(table(file, CST.format("Grlz", unit), *columns, separator="   "))
    (sphere,) = result.spheres
    assert (sphere.directivity_dbi, sphere.total_efficiency) == pytest.approx(
        (4.771, 0.8), abs=1e-3
    )
    assert [cut.name for cut in result.cuts] == ["phi=0", "phi=90"]
    for cut in result.cuts:
        assert (cut.full_circle, cut.hpbw_deg) == (True, pytest.approx(131.06, abs=0.5))
        assert (cut.polarisation.kind, cut.polarisation.sense) == ("circular", "right")


@pytest.mark.parametrize(
    ("first", "second"), [("Cross", "Copol"), ("Left ", "Right"), ("Horiz", "Verti")]
)
def test_cst_cut_is_the_total_whichever_components_it_has(file, first, second):
    header = (
        CST.format("Gain", "dBi").replace("(Theta)", f"({first})").replace("(Phi  )", f"({second})")
    )
    columns = ANGLE, 0, DB, DB + 10 * np.log10(0.99), 10, DB - 20, 50, 30
    (cut,) = analyze_pattern(table(file, header, *columns, separator="   ")).cuts
    assert (cut.peak_db, cut.quantity) == (6, "gain")
    ratio_db = cut.polarisation and cut.polarisation.axial_ratio_db
    assert ratio_db == (pytest.approx(1.752, abs=1e-3) if first == "Left " else None)
    assert cut.cross_polar_level_db == (
        None if first == "Horiz" else pytest.approx(-19.956, abs=1e-3)
    )


def test_two_half_planes_make_one_cut(file):
    theta, phi = np.abs(ANGLE), np.where(ANGLE < 0, 270, 90)
    (cut,) = analyze_pattern(
        table(file, "theta,phi,gain_dbi", theta, phi, beam_db(ANGLE, -20))
    ).cuts
    assert (cut.name, cut.peak_angle_deg, cut.hpbw_deg) == ("phi=90", -20, pytest.approx(60))


def test_hfss_sphere_with_a_column_for_each_phi(file):
    heads = [f"\"dB(GainTotal) [] - Freq='1GHz' Phi='{phi}deg'\"" for phi in range(0, 181, 20)]
    dipole = 10 * np.log10(1.5 * np.sin(np.radians(ANGLE)) ** 2 + 1e-30)
    result = analyze_pattern(
        table(file, ",".join(['"Theta [deg]"', *heads]), ANGLE, *[dipole] * 10)
    )
    assert result.spheres[0].radiation_efficiency == pytest.approx(1)
    assert result.cuts[0].hpbw_deg == pytest.approx(90, abs=0.01)
    assert (result.cuts[-1].shape, result.cuts[-1].ripple_db) == ("omnidirectional", 0)


def test_hfss_complex_field_export(file):
    header = '"Freq [GHz]","Phi [deg]","Theta [deg]",' + ",".join(
        f'"{form}(rE{part}) [V]"' for part in ("Theta", "Phi") for form in ("re", "im")
    )
    field = HUYGENS**0.5
    result = analyze_pattern(table(file, header, 2.4, PHI, THETA, field, 0, 0, field / 2))
    assert result.spheres[0].directivity_dbi == pytest.approx(4.771, abs=1e-3)
    ellipse = result.cuts[0].polarisation
    assert (ellipse.sense, ellipse.axial_ratio_db) == ("left", pytest.approx(6.02, abs=0.01))


def test_hfss_field_components_in_different_units(file):
    header = '"Theta [deg]","mag(rETheta) [V]","mag(rEPhi) [mV]"'
    (cut,) = analyze_pattern(table(file, header, ANGLE, LINEAR**0.5, 10 * LINEAR**0.5)).cuts
    assert cut.cross_polar_level_db == pytest.approx(-40)


def test_azimuth_and_elevation_grid_is_a_sphere(file):
    level = 10 * np.log10(HUYGENS + 1e-30)
    result = analyze_pattern(table(file, "Azimuth,Elevation,Level (dB)", PHI, 90 - THETA, level))
    assert result.spheres[0].directivity_dbi == pytest.approx(4.771, abs=1e-3)


def test_csv_is_read_back_with_its_sphere_and_its_names_stay_text(file, tmp_path):
    co, cross = 10 * np.log10(HUYGENS + 1e-30) - [[1], [21]]
    header = "theta,phi,cut,co-pol gain (dBi),cross-pol gain (dBi)"
    result = analyze_pattern(table(file, header, THETA, PHI, "=1+1", co, cross))
    cuts, sphere = export_pattern(result, tmp_path / "out.csv")
    assert ",'=1+1 phi=0," in cuts.read_text(encoding="utf-8")
    for before, after in zip(result.cuts, analyze_pattern(cuts).cuts, strict=True):
        for key in ("peak_db", "hpbw_deg", "cross_polar_level_db", "quantity", "front_to_back_db"):
            assert getattr(after, key) == pytest.approx(getattr(before, key), abs=0.01)
    efficiency = analyze_pattern(sphere).spheres[0].radiation_efficiency
    assert efficiency == pytest.approx(10**-0.1 * 1.01, abs=1e-4)


@pytest.mark.parametrize("names", [["Gain Theta"], ["Co-pol gain"], ["GainRHCP"], ["Gain H"]])
def test_one_polarisation_of_a_sphere_gives_no_efficiency(file, names):
    half_db = 10 * np.log10(HUYGENS / 2 + 1e-9)
    header = ",".join(f"{name} (dBi)" for name in names)
    table(file, f"Theta,Phi,{header}", THETA, PHI, *[half_db] * len(names))
    result = analyze_pattern(file)
    exported = export_pattern(result, file.with_name("out.csv"))[1]
    for each in (result, analyze_pattern(exported)):
        figures = {(s.directivity_dbi, s.radiation_efficiency) for s in each.spheres}
        assert figures == {(None, None)}
        assert any("one polarisation" in warning for warning in each.warnings)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("theta,phi", np.radians(THETA).round(4), np.radians(PHI).round(4)),
        ("theta,azimuth", THETA, PHI),
        ("phi,elevation", PHI, 90 - THETA),
        ("Azimut,Elevación", PHI, 90 - THETA),
    ],
)
def test_spheres_in_radians_or_with_mixed_names(file, header, first, second):
    result = analyze_pattern(table(file, f'{header},"Gain(theta,phi)"', first, second, HUYGENS))
    assert result.spheres[0].directivity_dbi == pytest.approx(4.771, abs=1e-3)


def test_a_grid_too_coarse_for_a_sphere_gives_its_cuts(file):
    theta, phi = (each.ravel() for each in np.meshgrid([0, 30, 60, 90], [0, 45, 90]))
    result = analyze_pattern(
        table(file, "theta,phi,gain_dBi", theta, phi, 9 - theta / 10 - phi / 45)
    )
    assert [(cut.name, cut.peak_db) for cut in result.cuts] == [
        ("phi=0", 9),
        ("phi=45", 8),
        ("phi=90", 7),
    ]
    assert not result.spheres
