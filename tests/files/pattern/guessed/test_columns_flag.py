"""`--columns`, bare levels, and the flags that a refusal offers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antbench.errors import InputError
from antbench.jobs.pattern import analyze_pattern
from tests.support import pattern_files as files
from tests.support.pattern_files import PHI, THETA, TOTAL_DB
from tests.support.pattern_tables import ANGLE, DB, LINEAR, after_asking, check_sphere, suggested
from tests.support.patterns import beam_db, table

PHASE = (ANGLE * 4 + 180) % 360 - 180.0
FIELD = LINEAR**0.5 / 4 * np.exp(1j * np.radians(PHASE))


@pytest.mark.parametrize(
    ("columns", "values", "peak", "unit"),
    [
        ("-,angle,gain", (PHASE, ANGLE, DB), 6, "dBi"),
        ("gain:dBd,angle:rad,...", (DB, np.radians(ANGLE), DB, DB), 8.15, "dBi"),
        ("angle,level:dBuV,phase", (ANGLE, DB + 100.99, PHASE), 0, "dBm"),
        ("angle,level:mW", (ANGLE, LINEAR), 6, "dBm"),
        ("angle,re,im", (ANGLE, 4 * FIELD.real, 4 * FIELD.imag), 6, "dB"),
        ("freq:MHz,azimuth,co,cross", (2400, ANGLE, DB, DB - 20), 6, "dB"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_columns_say_what_each_column_is(file, columns, values, peak, unit):
    table(file, ",".join(f"S11 {n}" for n in "abcd"[: len(values)]), *values)
    result = analyze_pattern(file, columns=columns)
    (cut,) = result.cuts
    assert (cut.peak_db, cut.hpbw_deg) == pytest.approx((peak, 60))
    assert (cut.unit, result.pattern.warnings) == (unit, ())


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("angle,level", "has 3 columns"),
        ("level,level,level", "must name the angles"),
        ("theta,azimuth,level", "must name the angles"),
        ("angle,re,-", "both re and im"),
        ("angle,angle,level", "a level after each"),
        ("angle,levle,-", "Did you mean level"),
    ],
)
def test_columns_that_cannot_be(file, columns, cause):
    with pytest.raises(InputError, match=cause):
        analyze_pattern(table(file, "", ANGLE, DB, DB), columns=columns)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("", (DB,)),
        ("Level (dBm)", (DB,)),
        ("", (LINEAR,)),
        ("", (DB, ANGLE)),
        ("", (ANGLE, LINEAR)),
        ("", (ANGLE, FIELD.real, FIELD.imag)),
        ("", (ANGLE, 90, DB)),
        ("angle,gain (linear)", (ANGLE, DB)),
        ("angle,gain (dBi)", (ANGLE, 100 * LINEAR)),
    ],
    ids=range(9),
)
def test_the_flags_that_a_refusal_offers_give_the_beam(file, header, values):
    (cut,) = after_asking(table(file, header, *values)).cuts
    assert (cut.peak_angle_deg, cut.hpbw_deg) == pytest.approx((0, 60))


@pytest.mark.parametrize(
    "values",
    [(THETA, PHI, TOTAL_DB), (PHI, THETA, TOTAL_DB), (THETA, PHI, *files.parts(*files.fields()))],
    ids=range(3),
)
def test_the_flags_that_a_refusal_offers_give_the_sphere(file, values):
    check_sphere(after_asking(table(file, "", *values)))


@pytest.mark.parametrize("cell", ["{}", '"{}";'])
def test_bare_levels_with_decimal_commas(file, cell):
    cells = (cell.format(f"{level - 30:.4f}".replace(".", ",")) for level in DB)
    file.write_text("\n".join(cells) + "\n", encoding="utf-8")
    (cut,) = after_asking(file).cuts
    assert (cut.peak_db, cut.peak_angle_deg, round(cut.hpbw_deg)) == (-24, 0, 60)


def test_points_picked_from_a_plot_in_any_order(file):
    angle = np.random.default_rng(1).uniform(0, 360, 200)
    (cut,) = after_asking(table(file, "", beam_db(angle), angle)).cuts
    assert len(cut.cut.angle_deg) == 200
    assert cut.cut.level_db == pytest.approx(beam_db(cut.cut.angle_deg), abs=1e-3)


def test_bare_levels_in_one_row(file):
    file.write_text(",".join(f"{level:.4f}" for level in DB), encoding="utf-8")
    (cut,) = analyze_pattern(file, axis_start="-170deg", axis_step="5deg").cuts
    assert (cut.peak_angle_deg, round(cut.hpbw_deg)) == (10, 60)


COLUMNS = {
    "angle": ANGLE,
    "radians": np.radians(ANGLE) / 3,
    "held": 90,
    "zero": 0,
    "count": np.arange(72),
    "planes": np.repeat([0, 45, 90, 135], 18),
    "thetas": np.tile(np.arange(0, 180, 10), 4),
    "mhz": 2400 + np.arange(72),
    "db": DB,
    "dbuv": DB + 70,
    "linear": LINEAR,
    "huge": LINEAR * 1e4,
    "phase": PHASE,
    "real": FIELD.real,
    "imaginary": FIELD.imag,
}
HEADERS = [
    "angle",
    "theta",
    "phi",
    "gain",
    "Gain (dBi)",
    "P (mW)",
    "freq",
    "x",
    "phase",
    "10",
    "20",
]


@pytest.mark.filterwarnings("error")
@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(st.sampled_from(HEADERS), st.sampled_from(list(COLUMNS))), min_size=1, max_size=4
    ),
    st.booleans(),
)
def test_a_suggested_flag_works_or_is_refused_for_a_new_reason(tmp_path_factory, columns, headed):
    header = ",".join(header for header, _ in columns) * headed
    values = (COLUMNS[kind] + 0 * ANGLE for _, kind in columns)
    path = table(tmp_path_factory.mktemp("asked") / "cut.csv", header, *values)
    options, reasons = {}, []
    while True:
        try:
            analyze_pattern(path, **options)
            break
        except InputError as error:
            reason = str(error).partition("\n")[0]
            assert reason not in reasons
            assert "--columns names" not in reason
            assert len(str(error)) < 1000
            reasons.append(reason)
            if not (options := suggested(error)):
                break
    assert len(reasons) <= 2


def test_a_count_of_steps_is_no_angle(file):
    (cut,) = after_asking(table(file, "step,power_dbm", np.arange(72), DB)).cuts
    assert (cut.peak_angle_deg, cut.hpbw_deg) == pytest.approx((0, 60), abs=0.01)


def test_a_remark_that_says_voltage_sets_the_guess(file):
    (cut,) = after_asking(table(file, "Panel\n1\nvoltage", ANGLE, (LINEAR / 4) ** 0.5, 0)).cuts
    assert cut.hpbw_deg == pytest.approx(60, abs=0.01)


def test_the_flag_that_was_given_is_not_offered_again(file):
    table(file, "", ANGLE, 100 * DB)
    with pytest.raises(InputError, match="is no reading") as refused:
        analyze_pattern(file, columns="angle:deg,level:dB")
    assert not suggested(refused.value)
