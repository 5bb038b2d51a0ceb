import pytest
from hypothesis import given
from hypothesis import strategies as st

from antbench.config import quantities as q
from antbench.config.quantities import parse_range
from antbench.errors import InputError


@pytest.mark.parametrize(
    "typed",
    [
        *("2.44GHz", "2440 MHz", "2,44 ghz", " 2.44\xa0GHZ ", "2.44e9", 2.44e9, 2_440_000_000),
        *(
            "2.44G",
            "2440M",
            "2 440 MHz",
            "2,440.0 MHz",
            "2,440,000,000",
            "２.４４ GHz",
            "'2.44GHz'",
        ),
        "2,440 GHz",
    ],
)
def test_one_frequency_in_many_spellings(typed):
    assert q.FREQUENCY(typed) == 2.44e9


@pytest.mark.parametrize(
    ("quantity", "typed", "value"),
    [
        (q.LENGTH, "1,6mm", 1.6e-3),
        (q.LENGTH, "62mil", 1.5748e-3),
        (q.LENGTH, "62 mils", 1.5748e-3),
        (q.LENGTH, "35 µm", 35e-6),
        (q.DISTANCE, "2 m", 2),
        (q.POWER, "−42dBm", -42),
        (q.POWER, "10 mW", 10),
        (q.POWER, "2W", 33.0103),
        (q.POWER, "-72 dBW", -42),
        (q.POWER, "65dBuV", -41.99),
        (q.POWER, "65 dBµV", -41.99),
        (q.POWER, "5dBmV", -41.99),
        (q.GAIN, "6dBd", 8.15),
        (q.ANGLE, "5º", 5),
        (q.ANGLE, "-90°", -90),
        (q.RESISTANCE, "75 Ω", 75),
        (q.VSWR, "1,5:1", 1.5),
        (q.DELAY, "120ps", 1.2e-10),
        (q.PERMITTIVITY, "4,4", 4.4),
    ],
)
def test_units(quantity, typed, value):
    assert quantity(typed) == pytest.approx(value)


@pytest.mark.parametrize(
    ("quantity", "typed", "message"),
    [
        (q.FREQUENCY, "2.44", "Did you mean 2.44GHz"),
        (q.LENGTH, 1.6, "Did you mean 1.6mm"),
        (q.FREQUENCY, "2,440 MHz", "2440 or 2.440"),
        (q.FREQUENCY, "2.44 mm", "not one of Hz"),
        (q.FREQUENCY, "2.4.4GHz", "not one of Hz"),
        (q.FREQUENCY, "-1GHz", "outside"),
        (q.FREQUENCY, "1e999Hz", "outside"),
        (q.POWER, "0 mW", "outside"),
        (q.NUMBER, "nan", "does not start with a number"),
        (q.NUMBER, True, "does not start with a number"),
    ],
)
def test_refusals(quantity, typed, message):
    with pytest.raises(InputError, match=message):
        quantity(typed)


@pytest.mark.parametrize(
    "typed",
    [
        "2.4GHz:2.5GHz",
        "2.4:2.5GHz",
        "2400MHz : 2,5GHz",
        "2.4-2.5GHz",
        "2.4GHz to 2.5GHz",
        (2.4e9, "2.5GHz"),
        "2.4e9:2.5GHz",
    ],
)
def test_ranges(typed):
    assert parse_range(typed, q.FREQUENCY) == (2.4e9, 2.5e9)


def test_a_range_of_negative_values():
    assert parse_range("-90:-1e-1deg", q.ANGLE) == (-90, -0.1)


@pytest.mark.parametrize("typed", ["2.5GHz:2.4GHz", "2.4GHz", "1GHz:2GHz:3GHz", "2.4:2.5"])
def test_bad_ranges(typed):
    with pytest.raises(InputError):
        parse_range(typed, q.FREQUENCY)


@given(st.text("0123456789.,e+- GHzM'", max_size=10))
def test_any_text_is_a_frequency_in_range_or_a_clear_error(typed):
    try:
        assert 0 <= q.FREQUENCY(typed) <= 2e12
    except InputError as error:
        assert typed in str(error)
