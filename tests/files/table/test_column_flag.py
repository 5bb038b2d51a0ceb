import pytest

from antbench.errors import InputError
from antbench.files.table.bare import bare_table
from antbench.files.table.column_flag import assign_columns, columns_flag, parse_columns, refusal
from antbench.files.table.read import text_table
from antbench.files.text import Text

KNOWN = {"freq": ("MHz", "GHz"), "re": (), "im": ()}
BLOCK = text_table(Text("f,,n,a,b\n1,,7,0.123456789012345,0.2\n2,,8,0.3,0.4\n"), "t.csv").main


def assigned(typed):
    pairs = assign_columns(parse_columns(typed, KNOWN), BLOCK, "t.csv")
    return {str(role): column.header for role, column in pairs}


@pytest.mark.parametrize(
    "typed", ["freq:GHz,-,re,im", "Frequency:ghz, -, -, RE, IM", "f:GHz,,re,im"]
)
def test_empty_columns_may_be_counted_or_not(typed):
    assert assigned(typed) == {"freq:GHz": "f", "re": "a", "im": "b"}


def test_the_rest_is_left_out_only_on_request():
    assert assigned("freq,re,...") == {"freq": "f", "re": "n"}
    with pytest.raises(InputError, match="has 4 columns, and --columns names 2"):
        assigned("freq,re")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("frq,-,re,im", "Did you mean freq"),
        ("freq:dB,-,re,im", "freq takes one of MHz, GHz"),
        ("freq,-,re:dB,im", "re takes no unit"),
        ("-,-", "names no column"),
        ("freq,...,im", "only come last"),
        ("freq,re,im,re,im", "names 5"),
    ],
)
def test_a_wrong_flag(typed, cause):
    with pytest.raises(InputError, match=cause):
        assigned(typed)


def test_a_refusal_shows_the_rows_and_the_flag():
    lines = str(refusal(BLOCK, "t.csv is unclear.", columns_flag(["-", "freq", "re", "im"])))
    assert "  f  n  a         b\n  1  7  0.123457  0.2\n" in lines
    assert lines.endswith("  --columns=-,freq,re,im")
    assert columns_flag(["freq", "re", *"-" * 800]) == "--columns freq,re,..."


@pytest.mark.parametrize(
    "text",
    ["-1.5\n-2\n-3\n", "Level (dB)\n-1,5\n-2\n-3\nend\n", "-1.5,-2,-3", "# a\n-1,5;-2;-3\n"],
)
def test_bare_levels(text):
    (column,) = bare_table(text.encode(), "t.csv").main.columns
    assert column.values.tolist() == [-1.5, -2, -3]


def test_two_columns_are_not_bare_levels():
    assert bare_table(b"1,-2\n2,-3\n3,-4\n", "t.csv") is None
