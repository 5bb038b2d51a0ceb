"""`-` means standard input or output."""

import csv
import shutil
import tomllib
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[1] / "release" / "samples"


@pytest.fixture
def samples(run, tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)


def test_a_table_goes_to_stdout_alone_and_the_summary_to_stderr(run, tmp_path):
    piped = run("analyze", "-", "--points-csv", "-", stdin=(SAMPLES / "sweep.s1p").read_text())
    rows = list(csv.DictReader(piped.stdout.splitlines()))
    assert len(rows) == 31 and float(rows[0]["frequency_hz"]) == 2.29e9
    assert "Best match" in piped.stderr and "Wrote standard output" in piped.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_piped_target_names_its_files_from_the_working_folder(run, samples):
    before = set(Path().iterdir())
    piped = run("compare", "sweep.s1p", "--target", "tuned/target.toml", "--out", "-")
    assert tomllib.loads(piped.stdout)["full_wave"]["file"] == "tuned/full-wave.s1p"
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--csv", "-", "--json"], "cannot both"),
        (["--json", "--report", "-"], "cannot both"),
        (["--plots", "-"], "A folder cannot"),
    ],
)
def test_stdout_takes_one_thing(run, samples, flags, said):
    refused = run("analyze", "sweep.s1p", *flags, code=2)
    assert said in refused.stderr and not refused.stdout
