"""The fast way through a long table must give what the general one gives."""

import random

import numpy as np
import pytest

from antbench.errors import InputError
from antbench.files.table import plain, read
from antbench.files.text import Text

LAYOUTS = ["{},{}", "{};{};", "{}\t{}", "  {}   {}", '"{}","{}"', "{}, {}, 0"]
ODD_ROWS = [
    "",
    "# remark",
    "Freq,S11",
    "1",
    "1,2,3,4",
    "nan,nan",
    "1_0,2",
    "2 GHz,3",
    "1,5;2",
    "END",
]


def described(text):
    try:
        table = read.text_table(Text(text), "table")
    except InputError as error:
        return str(error)
    blocks = [
        (
            block.notes,
            list(block.lines),
            [(c.header, c.unit, list(c.cells), c.values.tobytes()) for c in block.columns],
        )
        for block in table.blocks
    ]
    return table.warnings, blocks


@pytest.fixture
def fast_reads(monkeypatch):
    """With short ends, so that short tables take the fast way. Lists whether each one did."""
    taken = []

    def recorded(*arguments):
        block = plain.with_rows_between(*arguments)
        taken.append(block is not None)
        return block

    for module in (plain, read):
        monkeypatch.setattr(module, "LINES_AT_EACH_END", 25)
    monkeypatch.setattr(read, "with_rows_between", recorded)
    return taken


def test_both_ways_agree(monkeypatch, fast_reads):
    chance, texts = random.Random(1), []
    for _ in range(150):
        layout = chance.choice(LAYOUTS)
        lines = [layout.format(f"{1 + n / 16}", f"{-chance.random():.6f}") for n in range(120)]
        if ";" in layout and chance.random() < 0.5:
            lines = [line.replace(".", ",") for line in lines]
        if chance.random() < 0.5:
            lines[chance.randrange(120)] = chance.choice(ODD_ROWS)
        head = chance.choice([[], ["Board 7", layout.format("f/GHz", "S11")]])
        texts.append("\n".join([*head, *lines]) + chance.choice(["", "\n", "\nChecked\n"]))
    fast = list(map(described, texts))
    assert 50 < sum(fast_reads) < 140
    monkeypatch.setattr(read, "LINES_AT_EACH_END", 10**6)
    for text, result in zip(texts, fast, strict=True):
        assert result == described(text)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_common_layouts_take_the_fast_way(fast_reads, layout):
    text = "\n".join(layout.format(n, -n / 8) for n in range(120))
    level = read.text_table(Text(text), "table").main.columns[1]
    assert fast_reads == [True]
    np.testing.assert_array_equal(level.values, -np.arange(120) / 8)
