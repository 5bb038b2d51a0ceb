"""Wherever a sweep is taken, it may be a result, a NetworkSet, a DataFrame or two arrays."""

import numpy as np
import pandas
import pytest
import skrf
from skrf.networkSet import NetworkSet

import antbench

HZ = np.linspace(2.2e9, 2.7e9, 101)
TARGET = {"frequency": "2.45GHz", "return_loss": np.float64(10), "name": None}


def gamma(ohm=60):
    impedance = ohm / (1 + 25j * (HZ / 2.45e9 - 2.45e9 / HZ))
    return (impedance - 50) / (impedance + 50)


def network(values, name="board"):
    return skrf.Network(frequency=skrf.Frequency.from_f(HZ, unit="Hz"), s=values, name=name)


FORMS = {
    "arrays": lambda values: (HZ, values),
    "lists": lambda values: [list(HZ), list(values)],
    "f and s": lambda values: (network(values).f, network(values).s),
    "set": lambda values: NetworkSet([network(values)]),
    "result": lambda values: antbench.analyze(network(values)),
    "comparison": lambda values: antbench.compare(network(values), TARGET),
    "our frame": lambda values: antbench.analyze(network(values)).to_dataframe(),
    "complex frame": lambda values: pandas.DataFrame({"f (MHz)": HZ / 1e6, "S11": values}),
    "scikit-rf's frame": lambda values: network(values).to_dataframe(attrs=["s_re", "s_im"]),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_form_serves_each_job(form):
    given = form(gamma())
    assert antbench.analyze(given).best_match.impedance_ohm == pytest.approx(60)
    assert antbench.analyze_lot([given, given]).analyses[1].best_match.vswr == pytest.approx(1.2)
    assert [each.verdict for each in antbench.compare(given, TARGET).compared] == ["pass"]
    gain = antbench.compute_gain(
        test="-42dBm", standard="-38dBm", standard_gain="8dBi", test_s11=given, freq="2.45GHz"
    )
    assert gain.points[0].gain_dbi == pytest.approx(4 - 10 * np.log10(1 - 1 / 121))
    assert antbench.read_trace(given).values == pytest.approx(gamma())


def test_a_pair_of_arrays_is_one_reading_and_not_two_repeats():
    test, standard = ((HZ, np.full(len(HZ), level + 0j)) for level in (0.01, 0.02))
    gain = antbench.compute_gain(test=test, standard=standard, standard_gain="8dBi")
    assert gain.points[0].realized_gain_dbi == pytest.approx(8 - 20 * np.log10(2))


def test_a_network_set_is_a_lot_and_never_just_its_first():
    boards = NetworkSet([network(gamma(60), "good"), network(gamma(150), "bad")])
    verdicts = {each.file: each.verdict for each in antbench.compare(boards, TARGET).compared}
    assert verdicts == {"good": "pass", "bad": "fail"}
    with pytest.raises(antbench.InputError, match="holds 2 sweeps"):
        antbench.analyze(boards)


def test_our_frame_keeps_its_reference():
    frame = antbench.analyze(network(gamma()), z0=75).to_dataframe()
    assert antbench.analyze(frame, at=2.45e9).at[0].impedance_ohm == pytest.approx(60)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (lambda: (HZ / 1e9, gamma()), "no frequency unit"),
        (lambda: (gamma(), HZ), "frequencies first"),
        (lambda: (HZ, gamma()[1:]), "101 and 100"),
        (lambda: pandas.DataFrame({"s_db 21": -20 - HZ / 1e9}, index=HZ), "transmission"),
        (lambda: antbench.sweep("sim", s21=True, points=11).s21.trace, "transmission"),
        (lambda: antbench.design_line(z0=50, freq="1GHz"), "holds no sweep"),
        (lambda: {"f": HZ}, "A dict is none of these"),
    ],
)
def test_what_is_not_clearly_a_reflection_is_refused(given, said):
    with pytest.raises(antbench.InputError, match=said):
        antbench.analyze(given())


def test_a_dict_is_checked_like_a_target_file():
    with pytest.raises(antbench.InputError, match="Did you mean 'return_loss'"):
        antbench.compare((HZ, gamma()), {"frequency": "2.45GHz", "return_los": 10})
    with pytest.raises(antbench.InputError, match="only text, numbers"):
        antbench.compare((HZ, gamma()), {"frequency": object()})
