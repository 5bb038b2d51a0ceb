import io
import random
import zipfile

import numpy as np
import openpyxl
import pytest

from antbench.analysis.reflection.summary import summarise
from antbench.errors import InputError
from antbench.files import size_limits
from antbench.files.json_text import to_json
from antbench.files.sweep.read import read_trace, read_transmission
from antbench.report.reflection import analysis_report
from tests.files.sweep.formats import test_solver_tables, test_wire_solvers
from tests.files.sweep.guessed import test_read as table_tests
from tests.files.sweep.guessed import test_workbooks
from tests.files.sweep.touchstone import test_read_and_write as touchstone_tests
from tests.support.sweeps import rows, save, touchstone

SEEDS = [
    *(text for text, _ in touchstone_tests.SAME_SWEEP.values()),
    *table_tests.WITH_PHASE.values(),
    *table_tests.MAGNITUDE_ONLY.values(),
    *(text for text, _ in table_tests.CHOICES.values()),
    touchstone_tests.touchstone_text(touchstone_tests.SWEPT),
]
KNOWN_FORMATS = [
    *test_solver_tables.WITH_PHASE.values(),
    *test_solver_tables.MAGNITUDE_ONLY.values(),
    *test_solver_tables.IMPEDANCES.values(),
    *[test_solver_tables.SATIMO, *test_wire_solvers.LAYOUTS.values()] * 3,
]
SPLINTERS = [
    *"\n\t ,;.\"'!#[]()-+eE0_²٣\x00\x85",
    *("nan", "inf", "1e999", "-1e308", "1e-320", "9" * 400, "GHz", "dB", "S21", "BEGIN\n", "END\n"),
    *("\n[Number of Ports] 3\n", "\n[Reference] 1 2\n", "\n[Mixed-Mode Order] D1,2\n", "\n\n"),
    *(
        "\n[Matrix Format] Lower\n",
        "\n# Hz H MA R 5\n",
        "\n! Port Impedance 0 0\n",
        "1 / 2",
        "1+2j",
    ),
]


def mutate(data, chance):
    for _ in range(chance.randint(1, 4)):
        # Headers decide the most, so they are hit more often.
        at = chance.randint(0, min(len(data), chance.choice([60, 200, len(data)])))
        data = chance.choice(
            [
                data[:at],
                data[:at] + data[at + chance.randint(1, 30) :],
                data[:at] + chance.choice(SPLINTERS).encode() + data[at:],
                data[:at] + chance.choice(SPLINTERS).encode() + data[at + 1 :],
                data[:at] + chance.randbytes(2) + data[at:],
                data[:at] + chance.choice(SEEDS).encode()[: chance.randint(0, 300)] + data[at:],
            ]
        )
    return data


def reads_soundly(path, chance, **options):
    """True for a sound result, False for a clear error; anything else raises."""
    read = chance.choice([read_trace, read_trace, read_trace, read_transmission])
    try:
        wanted, freq_unit = chance.choice([None, None, "1"]), chance.choice([None, "MHz"])
        trace = read(path, trace=wanted, freq_unit=freq_unit, **options)
    except InputError as error:
        assert path.name in str(error)
        return False
    assert np.all(np.diff(trace.frequency_hz) > 0)
    assert np.isfinite(trace.values).all()
    analysis = summarise(trace)
    assert analysis_report(analysis).verdict and to_json(analysis)
    return True


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_damaged_text_gives_a_result_or_a_clear_error(tmp_path, seed):
    chance = random.Random(seed)
    damaged = (mutate(chance.choice(SEEDS).encode(), chance) for _ in range(300))
    names = ["sweep.dat", "sweep.s1p", "sweep.s2p"]
    outcomes = [reads_soundly(save(tmp_path, d, chance.choice(names)), chance) for d in damaged]
    assert 30 < sum(outcomes) < 270


@pytest.mark.filterwarnings("error")
def test_damaged_known_formats(tmp_path):
    chance = random.Random(0)
    damaged = (mutate(chance.choice(KNOWN_FORMATS).encode(), chance) for _ in range(400))
    assert 40 < sum(reads_soundly(save(tmp_path, data), chance) for data in damaged) < 360


DESCRIBED = [
    ("{mhz},{n},{re},{im}", {"columns": "freq:MHz,-,re,im"}),
    ("a;{hz};{z};{z_deg}", {"columns": "label,freq,z,deg"}),
    ("{mhz} {vswr} 1", {"columns": "freq:MHz,vswr,..."}),
    ("{db}", {"axis_start": "1GHz", "axis_step": "1MHz"}),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("template", "options"), DESCRIBED)
def test_damaged_tables_that_the_user_describes(tmp_path, template, options):
    chance = random.Random(0)
    damaged = (mutate(rows(template).encode(), chance) for _ in range(60))
    assert 5 < sum(reads_soundly(save(tmp_path, data), chance, **options) for data in damaged) < 60


def with_sheet(change):
    original = test_workbooks.workbook(data=test_workbooks.SHEETS["title and margin"])
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(original)) as old, zipfile.ZipFile(content, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet2" in name else old.read(name))
    return content.getvalue()


def test_damaged_workbooks_give_a_result_or_a_clear_error(tmp_path):
    chance = random.Random(1)
    damaged = (with_sheet(lambda xml: mutate(xml, chance)) for _ in range(40))
    assert not all([reads_soundly(save(tmp_path, data), chance) for data in damaged])  # noqa: C419


def test_a_file_past_the_size_limit(tmp_path):
    path = tmp_path / "large.s1p"
    with path.open("wb") as stream:
        stream.truncate(256 * 2**20 + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        read_trace(path)


def test_a_workbook_past_the_size_limit_when_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="when unpacked"):
        read_trace(save(tmp_path, with_sheet(lambda xml: xml + b" " * 2**20)))


def test_a_stray_cell_in_the_far_corner(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 1
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(InputError, match="cells"):
        read_trace(tmp_path / "wide.xlsx")


@pytest.mark.parametrize(("cells", "limit"), [(2001, "2,000 columns"), (50_001, "characters")])
def test_a_table_past_the_width_limits(tmp_path, cells, limit):
    with pytest.raises(InputError, match=limit):
        read_trace(save(tmp_path, ("1," * cells + "\n") * 3))


def test_a_sweep_past_the_point_limit(tmp_path):
    with pytest.raises(InputError, match="1,000,001 points"):
        read_trace(save(tmp_path, "# Hz S RI R 50\n" + "1 0 0\n" * 1_000_002))


@pytest.mark.parametrize(
    "text",
    [touchstone(), "Freq (Hz),VSWR\n" + rows("{hz},{vswr}"), table_tests.WITH_PHASE["CITI"]],
)
def test_the_point_limit_is_exact(tmp_path, monkeypatch, text):
    path = save(tmp_path, text)
    monkeypatch.setattr(size_limits, "MAX_POINTS", 31)
    assert len(read_trace(path).values) == 31
    monkeypatch.setattr(size_limits, "MAX_POINTS", 30)
    with pytest.raises(InputError, match="limit of 30 points"):
        read_trace(path)
