"""Spheres that come one polarisation, or one variant of a design, at a time."""

import numpy as np
import pytest

from antbench.files.pattern.polarisations import SUMMED
from antbench.jobs.pattern import analyze_pattern, export_pattern
from tests.support import pattern_files as files
from tests.support.pattern_files import PHI, THETA, TOTAL_DB
from tests.support.pattern_tables import after_asking, check_sphere
from tests.support.patterns import table

FIRST_DB, SECOND_DB = (files.db(each) for each in files.fields())
ANGLES_TWICE = np.tile(THETA, 2), np.tile(PHI, 2)


def in_rows(path, header, names, second_db=SECOND_DB):
    levels_db = np.r_[FIRST_DB, second_db]
    return table(path, header, np.repeat(names, len(THETA)), *ANGLES_TWICE, levels_db)


@pytest.mark.parametrize("names", ["H (dBi),V (dBi)", "Gain vertical (dBi),Gain horizontal (dBi)"])
def test_a_column_for_each_polarisation(tmp_path, names):
    path = table(tmp_path / "a.csv", f"Theta,Phi,{names}", THETA, PHI, FIRST_DB, SECOND_DB)
    result = analyze_pattern(path)
    assert check_sphere(result).radiation_efficiency == pytest.approx(files.EFFICIENCY, abs=1e-3)
    assert SUMMED in result.warnings
    check_sphere(analyze_pattern(export_pattern(result, tmp_path / "out.csv")[1]))


@pytest.mark.parametrize(
    ("label", "names"),
    [("Pol", ["H", "V"]), ("Polarization", ["Theta", "Phi"]), ("Probe angle", [0, 90])],
)
def test_rows_for_each_polarisation(tmp_path, label, names):
    path = in_rows(tmp_path / "a.csv", f"{label},Theta,Phi,Gain (dBi)", names)
    check_sphere(analyze_pattern(path))


def test_the_second_polarisation_may_be_scanned_backwards(tmp_path):
    columns = (np.r_[a, b[::-1]] for a, b in ((THETA, THETA), (PHI, PHI), (FIRST_DB, SECOND_DB)))
    names = np.repeat(["H", "V"], len(THETA))
    check_sphere(
        analyze_pattern(table(tmp_path / "a.csv", "Pol,Theta,Phi,G (dBi)", names, *columns))
    )


def test_a_chambers_three_axes_after_its_settings(tmp_path):
    settings = "".join(f"{axis} axis,0,90,90,30\n" for axis in ("Pol.", "Step", "Scan"))
    header = f"{settings}Pol. Axis,Step Axis,Scan Axis,Magnitude"
    result = after_asking(in_rows(tmp_path / "a.csv", header, [0, 90]))
    check_sphere(result)
    assert not any("left out" in warning for warning in result.warnings)


def test_beside_their_total_the_polarisations_are_no_spheres(tmp_path):
    header = "ZENITH(DEG),AZIMUTH(DEG),VERT(dBi),HORI(dBi),TOTAL(dBi)"
    path = table(tmp_path / "a.csv", header, THETA, PHI, FIRST_DB, SECOND_DB, TOTAL_DB)
    result = analyze_pattern(path)
    check_sphere(result)
    assert SUMMED not in result.warnings


@pytest.mark.parametrize("names", [[0, 45], [1, 2], ["H", "RHCP"]])
def test_polarisations_that_may_not_be_orthogonal_are_not_summed(tmp_path, names):
    result = analyze_pattern(in_rows(tmp_path / "a.csv", "Pol,Theta,Phi,Gain (dBi)", names))
    assert [sphere.directivity_dbi for sphere in result.spheres] == [None, None]


def test_two_antennas_are_not_summed(tmp_path):
    header = "Theta,Phi,A H (dBi),B V (dBi)"
    result = analyze_pattern(table(tmp_path / "a.csv", header, THETA, PHI, FIRST_DB, SECOND_DB))
    assert [sphere.directivity_dbi for sphere in result.spheres] == [None, None]


def test_the_variants_of_a_design_are_not_averaged(tmp_path):
    header = "L [mm],Theta [deg],Phi [deg],dB(GainTotal) []"
    lengths, levels_db = np.repeat([28, 29], len(THETA)), np.r_[TOTAL_DB, TOTAL_DB - 6]
    result = analyze_pattern(table(tmp_path / "a.csv", header, lengths, *ANGLES_TWICE, levels_db))
    peaks_db = [sphere.peak_db for sphere in result.spheres]
    assert peaks_db == pytest.approx([files.PEAK_DBI, files.PEAK_DBI - 6], abs=1e-3)
    assert result.cuts[0].name.startswith("L=28")
