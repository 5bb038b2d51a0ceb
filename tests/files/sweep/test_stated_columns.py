"""`--columns`, a start and a step, and the refusals that suggest them."""

import random
import re

import pytest

from antbench.errors import InputError
from antbench.files.sweep.read import read_trace, read_transmission
from tests.files.sweep.guessed import test_read as table_tests
from tests.support.sweeps import assert_is_patch, rows, save, touchstone

STEPS = {"axis_start": "2.3GHz", "axis_step": "10 MHz"}
ACROSS = "".join(rows(field).replace("\n", ",")[:-1] + "\n" for field in ("{hz}", "{db}"))


@pytest.mark.parametrize(
    ("template", "columns", "has_phase"),
    [
        ("{ghz} {n} {re} {im}", "freq:GHz,-,re,im", True),
        ("{rad},{mag},{mhz}", "rad,mag,freq:MHz", True),
        ("{mhz};{db};{deg};1;2", "freq:mhz, dB, phase, ...", True),
        ("{mhz},{r},{x}", "freq:MHz,r,x", True),
        ("{mhz},{z},{z_deg}", "freq:MHz,z,deg", True),
        ("{hz},{rl}", "freq:Hz,rl", False),
        ("a,{hz},{vswr}", "-,freq:Hz,vswr", False),
    ],
)
def test_the_user_says_what_each_column_is(tmp_path, template, columns, has_phase):
    trace = read_trace(save(tmp_path, rows(template)), columns=columns)
    assert_is_patch(trace, has_phase=has_phase)
    assert all("worked out from R and X" in warning for warning in trace.warnings)


@pytest.mark.parametrize(
    "text", [rows("{db}"), "Level (dB)\n" + rows("{db}").replace(".", ","), ACROSS.split()[1]]
)
def test_bare_levels_take_a_start_and_a_step(tmp_path, text):
    path = save(tmp_path, text)
    assert_is_patch(read_trace(path, **STEPS), has_phase=False)
    assert_is_patch(read_transmission(path, axis_start=2.3e9, axis_step=1e7), has_phase=False)


def test_bare_pairs(tmp_path):
    assert_is_patch(read_trace(save(tmp_path, rows("{re},{im}")), columns="re,im", **STEPS))


def test_a_label_tells_sweeps_apart(tmp_path):
    path = save(tmp_path, rows("1,{mhz},-3\n2.5,{mhz},{db}"))
    trace = read_trace(path, columns="label,freq:MHz,db", trace="2.5")
    assert_is_patch(trace, has_phase=False)


def test_a_header_that_says_otherwise_is_pointed_out(tmp_path):
    path = save(tmp_path, "Freq (GHz),Gain\n" + rows("{mhz},{db}"))
    trace = read_trace(path, columns="freq:MHz,db")
    assert_is_patch(trace, has_phase=False)
    assert re.search("in GHz; they are read in MHz.*another quantity", " ".join(trace.warnings))


def test_a_known_format_says_that_the_flags_are_not_used(tmp_path):
    trace = read_trace(save(tmp_path, touchstone()), columns="freq:MHz,db,deg")
    assert_is_patch(trace)
    assert trace.warnings == ("The file says what it holds. Not used: --columns.",)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": "freq:MHz,db"}, "has 3 columns, and --columns names 2"),
        ({"columns": "freq:MHz,re,-"}, "no whole trace"),
        ({"columns": "-,db,deg"}, "from one place"),
        ({"columns": "freq:MHz,db,deg", **STEPS}, "from one place"),
        ({"columns": "freq:MHz,vswr,-"}, "not a VSWR"),
        ({"columns": "freq:MHz,mag,deg"}, "cannot be linear"),
        ({"columns": "-,db,-", "axis_start": "1GHz"}, "needs both"),
        ({"columns": "-,db,-", "axis_start": "2.3", "axis_step": "1MHz"}, "with its unit"),
        ({"columns": "-,db,-", "axis_start": "1GHz", "axis_step": "0"}, "is zero"),
        (STEPS, "several columns"),
    ],
)
def test_a_description_that_cannot_be(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read_trace(save(tmp_path, rows("{mhz},{db},{deg}")), **options)


def suggested(message):
    """The options that a refusal suggests, as a user would fill them in."""
    if flag := re.search(r"^  --columns[ =](\S+)( --axis-start)?", message, re.MULTILINE):
        return {"columns": flag[1], **(STEPS if flag[2] else {})}
    if flag := re.search(r"as in --freq-unit (\w+)", message):
        return {"freq_unit": flag[1]}
    if flag := re.search(r"--trace, (?:by number or name: (\d+) =|from '(.*?)' to)", message):
        return {"trace": flag[1] or flag[2]}
    return None


@pytest.mark.parametrize(
    ("text", "has_phase"),
    [
        (rows("{ghz} 1 1 {r} {x} {re} {im}"), True),
        ("f (MHz),|Z|,Phase\n" + rows("{mhz},{z},{z_deg}"), True),
        ("f (MHz),S11 (dB)\n" + rows("{mhz},{rl}"), False),
        (rows("{db}"), False),
        (ACROSS, False),
    ],
)
def test_the_best_guess_is_right(tmp_path, text, has_phase):
    path = save(tmp_path, text)
    with pytest.raises(InputError, match="first rows") as refusal:
        read_trace(path)
    assert len(str(refusal.value)) < 1200
    assert_is_patch(read_trace(path, **suggested(str(refusal.value))), has_phase=has_phase)


def random_table(chance):
    fields = ["hz", "mhz", "ghz", "n", "db", "rl", "vswr", "mag", "deg", "re", "im", "r", "x"]
    cells = [*(f"{{{field}}}" for field in fields), "0", "50", "ok", ""]
    headers = [
        "Freq",
        "f (MHz)",
        "S11",
        "S11 (dB)",
        "S22",
        "VSWR",
        "Gain",
        "Angle",
        "Board",
        "x",
        "Phase",
        "Re",
        "Im",
        "R",
        "X",
        "",
    ]
    width, separator = chance.randint(1, 6), chance.choice(",;\t")
    first = chance.choice(cells[:4] if chance.random() < 0.8 else cells)
    head = separator.join(chance.choices(headers, k=width)) + "\n" if chance.random() < 0.6 else ""
    blocks = [
        rows(separator.join([first, *chance.choices(cells, k=width - 1)]))
        for _ in range(chance.choice([1, 1, 1, 2]))
    ]
    return head + chance.choice(["", head]).join(blocks)


def follow_suggestions(path):
    """How many were followed. Each must end the refusal that gave it."""
    options, reasons = {}, []
    while True:
        try:
            read_trace(path, **options)
        except InputError as error:
            message = str(error)
        else:
            return len(reasons)
        assert path.name in message
        assert len(message) < 2500
        assert message not in reasons[-1:] and len(reasons) < 5, options
        # The suggestion itself must fit the file.
        assert not re.search("--columns names|no whole trace|one place|that match", message), (
            options
        )
        reasons.append(message)
        if (flags := suggested(message)) is None:
            return len(reasons) - 1
        options = flags if "columns" in flags else options | flags


@pytest.mark.parametrize("seed", range(2))
def test_a_suggested_flag_works_or_meets_a_new_reason(tmp_path, seed):
    chance = random.Random(seed)
    assert sum(follow_suggestions(save(tmp_path, random_table(chance))) for _ in range(250)) > 100


def test_so_it_does_for_the_tables_that_are_refused(tmp_path):
    texts = [text for text, _ in table_tests.REFUSED.values()]
    assert sum(follow_suggestions(save(tmp_path, text)) for text in texts) > 15
