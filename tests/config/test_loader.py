from pathlib import Path
from typing import Literal

import pytest

from antbench.config.loader import (
    FilePath,
    Frequency,
    GainOrFile,
    Permittivity,
    TomlTable,
    load_toml,
)
from antbench.errors import InputError


class Board(TomlTable):
    frequency: Frequency
    er: Permittivity = 1.0
    feed: Literal["probe", "edge"] = "edge"
    points: int = 0
    tuned: bool = False
    name: str = ""
    sweep: FilePath | None = None
    standard_gain: GainOrFile = 0.0


class File(TomlTable):
    board: Board


@pytest.fixture
def load(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "a.toml").write_bytes(text.encode(encoding))
        return load_toml(tmp_path / "a.toml", File).board

    return from_text


START = '[board]\nfrequency = "2.44 GHz"\n'
PLAIN = START + 'er = 4.4\nfeed = "probe"\npoints = 201\ntuned = true\nname = "Café, 2"\n'
BOARD = Board(frequency=2.44e9, er=4.4, feed="probe", points=201, tuned=True, name="Café, 2")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(load, encoding):
    assert load(PLAIN.replace("\n", "\r\n"), encoding) == BOARD


@pytest.mark.parametrize(
    ("right", "typed"),
    [
        ("[board]", "Version = 1\n[Board]"),
        ("frequency", "FREQUENCY"),
        ('"probe"', '"Probe "'),
        ('"2.44 GHz"', "2,44 GHz  # centre"),
        ('"2.44 GHz"', "“2.44 GHz”"),
        ("4.4", "4,4"),
        ("4.4", '"4,4"'),
        ("201", '"201"'),
        ("201", "201.0"),
        ("true", "True"),
        ("er = ", "er\xa0= "),
    ],
)
def test_slips_with_one_meaning(load, right, typed):
    assert load(PLAIN.replace(right, typed)) == BOARD


@pytest.mark.parametrize("encoding", ["cp1251", "cp932", "gbk"])
def test_another_code_page_is_refused_unless_it_is_in_comments_alone(load, encoding):
    assert load(START + "er = 2 # антенна", encoding).er == 2
    with pytest.raises(InputError, match=r"line 3 .* UTF-8"):
        load(START + 'name = "антенна"', encoding)


def test_slips_in_an_inline_table(load):
    board = load('board = { er = 4,4, frequency = 2.44GHz, name = "x = 1,5 m" }')
    assert board == Board(frequency=2.44e9, er=4.4, name="x = 1,5 m")


@pytest.mark.parametrize(
    ("typed", "path"),
    [
        (r'"data\horn.csv"', "data/horn.csv"),
        (r'"data\new\table.csv"', "data/new/table.csv"),
        (r'"data\\horn.csv"', "data/horn.csv"),
        (r"'data\horn.csv'", "data/horn.csv"),
        (r'"8 dBi horn.csv"', "8 dBi horn.csv"),
    ],
)
def test_paths_are_relative_to_the_file(load, tmp_path, typed, path):
    board = load(f"{START}sweep = {typed}\nstandard_gain = {typed}")
    assert Path(board.sweep) == Path(board.standard_gain) == tmp_path / path


def test_a_drive_is_not_put_under_the_folder(load):
    assert Path(load(START + r'sweep = "C:\Users\lab\a.s1p"').sweep) == Path("C:/Users/lab/a.s1p")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + "fed = 1", "key 'fed' is unknown. Did you mean 'feed'"),
        ("[board]\ner = 4", "board.frequency is missing"),
        ("[board]\nfrequency = 2.44", "board.frequency: '2.44' needs a unit"),
        ("[board]\nfrequency = 2,440 MHz", "2440 or 2.440"),
        (START + "Frequency = 1e9", "given twice"),
        (START + "points = 1,001", "points"),
        (START + "points = 20.5", "points"),
        (START + "er = nan", "board.er"),
        (START + "feed = probe", "line 3 is not valid TOML: `feed = probe`"),
        ("version = 2\n" + START, "Upgrade antbench"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[-25:],
)
def test_errors_name_the_file_and_the_key(load, text, message):
    with pytest.raises(InputError, match=f"a.toml.*{message}"):
        load(text)
