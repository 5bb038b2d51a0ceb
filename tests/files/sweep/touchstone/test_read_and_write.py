import io
import pickle
from dataclasses import replace

import numpy as np
import pytest
import skrf

from antbench.analysis.reflection.gamma import impedance_from_gamma
from antbench.analysis.reflection.multiport import renormalise_ports
from antbench.analysis.reflection.reference_plane import renormalise
from antbench.analysis.trace import Origin, Trace
from antbench.errors import InputError
from antbench.files.sweep.networks import to_network
from antbench.files.sweep.ports import read_ports
from antbench.files.sweep.read import read_trace, read_transmission
from antbench.files.sweep.touchstone.write import touchstone_text, write_touchstone
from tests.support.sweeps import (
    FREQUENCY_HZ,
    GAMMA,
    assert_is_patch,
    patch_impedance,
    rows,
    save,
    touchstone,
)

PLAIN = touchstone()
HEAD, *ROWS = PLAIN.splitlines(keepends=True)
TWO_PORT = rows("{hz} {re} {im} 0.1 0.2 0.3 0.4 0.5 0.6").splitlines(keepends=True)
FIXED = "# MHz S DB R 50\n" + rows("{mhz} {db:.8e} {deg:.8e}")


def random_network(ports, z0=50):
    random, shape = np.random.default_rng(ports), (len(FREQUENCY_HZ), ports, ports)
    s = (random.normal(size=shape) + 1j * random.normal(size=shape)) / (4 * ports)
    return skrf.Network(f=FREQUENCY_HZ, f_unit="Hz", s=s, z0=z0, name="random")


def by_scikit_rf(text, name):
    stream = io.StringIO(text)
    stream.name = name
    return skrf.io.Touchstone(stream)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("form", ["ri", "ma", "db"])
@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5])
def test_every_port_of_what_scikit_rf_writes(tmp_path, ports, form, version):
    network = random_network(ports, z0=75)
    text = network.write_touchstone(return_string=True, form=form, version=version)
    path = save(tmp_path, text)
    for row, column in np.ndindex(ports, ports):
        read = read_trace if row == column else read_transmission
        trace = read(path, trace=f"S{row + 1}{column + 1}")
        np.testing.assert_allclose(trace.values, network.s[:, row, column], atol=1e-12)
        assert (trace.z0_ohm, trace.warnings) == (75, ())


SAME_SWEEP = {
    "options in any order and case": ("#  r 50.0 ri hZ s\n" + "".join(ROWS), None),
    "no space after the hash": ("#Hz S RI R50 ! options\n" + "".join(ROWS), None),
    "a year after a hash": ("# 2024\n#\n" + PLAIN, "1 line, from line 1"),
    "remarks after a hash": ("# Hz S RI R 50 # note\n" + rows("{hz} {re} {im} # {n}"), None),
    "options without a hash": (PLAIN.removeprefix("# "), "taken for the option line"),
    "a complex 50": (PLAIN.replace("R 50", "R (50+0j)"), None),
    "unfinished at -100 dB": (FIXED + "2700 -100 0\n2800 -100 0\n", "2 rows"),
    "a row of -999 dB": (FIXED + "2700 -999 0\n", "filler"),
    "a first row of zeros": (HEAD + "0 0 0\n" + "".join(ROWS), "filler"),
    "version 2 with no end, and NaN at other ports": (
        f"[Version] 2.0\n{HEAD}[Number of Ports] 2\n[Network Data]\n"
        + rows("{hz} {re} {im}" + " nan" * 6),
        "may be cut off",
    ),
    "no reference": ("# Hz S RI\n" + "".join(ROWS), "50 Ω is assumed"),
    "defaults": ("# S\n" + rows("{ghz} {mag} {deg}"), "GHz is assumed"),
    "prose": ("Board 7\n2024-03-01 10:00\n" + PLAIN + "end of data\n", "3 lines, from line 1"),
    "remarks": (HEAD + "\n! a\n".join(row.strip() + " ! b" for row in ROWS) + "\n\n", None),
    "decimal commas": (PLAIN.replace(".", ",").replace("R 50", "R 50,0"), "decimal marks"),
    "commas between": (HEAD + rows("{hz},{re},{im}"), "separators"),
    "through a spreadsheet": (
        "#;Hz;S;RI;R;50\n" + rows("{hz};{re};{im};;").replace(".", ","),
        "dec",
    ),
    "Fortran exponents": (FIXED.replace("e+", "D+").replace("e-", "D-"), None),
    "typographic minus": (PLAIN.replace("-", "−"), None),
    "extra columns": (HEAD + rows("{hz} {re} {im} 1 0"), "5 columns"),
    "repeated rows": (HEAD + "".join(ROWS[:9] + ROWS[7:]), "Repeated frequencies: 2"),
    "saved twice over": (PLAIN + PLAIN, "Repeated frequencies: 31"),
    "falling": (HEAD + "".join(ROWS[::-1]), "sorted"),
    "two-port segments": (HEAD + "".join(TWO_PORT[12:] + TWO_PORT[:12]), "sorted"),
    "noise data": (HEAD + "".join(TWO_PORT) + "2.3e9 1 0.5 10 0.3\n2.4e9 1 0.5 10 0.3\n", None),
    "two-port over two lines": (HEAD + rows("{hz} {re} {im} 1 0\n 1 0 0.5 0"), None),
    "NaN": (HEAD + "0 nan nan\n" + "".join(ROWS), "1 row at 0 Hz"),
    "NaN of Windows": (HEAD + "0 -1.#IND00 -nan(ind)\n" + "".join(ROWS), "1 row at 0 Hz"),
    "NaN of SCPI": (PLAIN + "3e9 9.91e37 9.91e37\n", "1 row at 3 GHz"),
    "unfinished sweep": (PLAIN + "3e9 0 0\n4e9 0 0\n", "filler"),
    "cut in the last number": (FIXED + "2700 -1.00000000e+00 1.6000", "cut off"),
    "no final line end": (FIXED.strip(), None),
    "Z": ("# Hz Z RI R 50\n" + rows("{hz} {re} {im}", patch_impedance() / 50), "Z-parameters"),
    "Y": ("# Hz Y RI R 50\n" + rows("{hz} {re} {im}", 50 / patch_impedance()), "Y-parameters"),
    "version 2 Y in siemens": (
        "[Version] 2.1\n# Hz Y RI R 1\n[Number of Ports] 1\n[Reference]\n50\n[Begin Information]\n"
        "1 2 3\n[End Information]\n[Network Data]\n"
        + rows("{hz} {re} {im}", 1 / patch_impedance())
        + "[End]\n",
        "Y-parameters",
    ),
    "version 2 short of rows": (
        f"[Version] 2.0\n{HEAD}[Number of Ports] 1\n[Number of Frequencies] 40\n[Network Data]\n"
        + "".join(ROWS),
        "may be cut off",
    ),
}


@pytest.mark.parametrize("case", SAME_SWEEP)
def test_repairs_give_the_right_values_and_are_told(tmp_path, case):
    text, warning = SAME_SWEEP[case]
    trace = read_trace(save(tmp_path, text))
    assert_is_patch(trace)
    assert trace.z0_ohm == 50
    assert warning in " ".join(trace.warnings) if warning else not trace.warnings


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp932"]
)
def test_encodings(tmp_path, encoding, line_end):
    data = f"! 25 °C\n{PLAIN}\x1a".replace("\n", line_end).encode(encoding)
    trace = read_trace(save(tmp_path, data))
    assert_is_patch(trace)
    assert bool(trace.warnings) == encoding.startswith("cp")


@pytest.mark.parametrize(
    ("name", "warns"), [("a.S1P", 0), ("a.csv", 0), ("a", 0), ("a.s2p", 1), ("a.s4p", 1)]
)
def test_the_name_does_not_decide(tmp_path, name, warns):
    trace = read_trace(save(tmp_path, PLAIN, name))
    assert_is_patch(trace)
    assert len(trace.warnings) == warns


def test_without_an_option_line(tmp_path):
    trace = read_trace(save(tmp_path, rows("{ghz} {mag} {deg}"), "a.s1p"))
    assert_is_patch(trace)
    assert "no option line" in trace.warnings[0]
    assert_is_patch(read_trace(save(tmp_path, rows("{mhz} {mag} {deg}"), "a.s1p"), freq_unit="mhz"))


def test_a_scalar_sweep_gets_no_phase(tmp_path):
    trace = read_trace(save(tmp_path, "# MHz S DB R 50\n" + rows("{mhz} {db}")))
    assert_is_patch(trace, has_phase=False)


REFUSED = {
    "filler -200 dB": ("# Hz S DB R 50\n" + rows("{hz} -200 45"), "filler value -200 dB"),
    "filler -100 dB": ("# Hz S DB R 50\n" + rows("{hz} -100 0"), "filler value -100 dB"),
    "filler zeros": (HEAD + rows("{hz} 0 0 {re} {im} 0 0 0 0"), "filler value zero"),
    "filler zeros in dB": ("# Hz S DB R 50\n" + rows("{hz} 0 0"), "filler value zero"),
    "transmission": ("!S1P File: Measurement: S21:\n" + PLAIN, r"only transmission data \(S21\)"),
    "cut off": (PLAIN + "2.7e9 0.5", "cut off in the middle of a row, at line 33"),
    "cut off two-port": (HEAD + "".join(TWO_PORT) + "2.7e9 1 0 1 0", "cut off"),
    "cut in a sign": (PLAIN + "2.7e9 0.5 -", "cut off"),
    "short row": (HEAD + ROWS[0] + "2.305e9 0.5\n" + "".join(ROWS[1:]), "line 3: the count"),
    "word": (HEAD + ROWS[0] + "2.305e9 0.5 O.1\n" + "".join(ROWS[1:]), "line 3: 'O.1'"),
    "commas for both": (HEAD + rows("{hz},{re},{im}").replace(".", ","), "line 2"),
    "zero span": (HEAD + "1e9 0.1 0\n1e9 0.2 0\n", "zero span"),
    "no data": (HEAD, "no data"),
    "empty": ("", "empty"),
    "all NaN": (HEAD + rows("{hz} nan nan"), "no usable S11"),
    "wrong format": ("# Hz S MA R 50\n" + "".join(ROWS), "magnitudes are negative"),
    "dB under RI": (HEAD + rows("{hz} {db} {deg}"), "cannot be a reflection"),
    "wrong unit": (PLAIN.replace("Hz", "GHz"), "Check the frequency column and its unit"),
    "zero reference": (PLAIN.replace("R 50", "R 0"), "reference impedance"),
    "unknown format": (PLAIN.replace("RI", "XY"), "'xy' in the option line"),
    "joined files": (PLAIN + FIXED, "two files were joined"),
    "two sweeps": (PLAIN + rows("{hz} 0.5 {im}"), "--trace.*2 = S11 sweep 2"),
    "newer Touchstone": ("[Version] 3.0\n" + PLAIN, "Touchstone 3.0"),
    "newer format of ours": ("! antbench format: 2\n" + PLAIN, "Upgrade antbench"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_cause(tmp_path, case):
    text, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause) as refusal:
        read_trace(save(tmp_path, text))
    assert "sweep.dat" in str(refusal.value)


@pytest.mark.parametrize("choice", ["2", "sweep 2", "S11 sweep 2"])
def test_one_of_several_sweeps_is_chosen(tmp_path, choice):
    path = save(tmp_path, HEAD + rows("{hz} 0.5 {im}") + "".join(ROWS))
    assert_is_patch(read_trace(path, trace=choice))


@pytest.mark.parametrize("choice", ["2", "port 2", "s22", "S(2,2)", "22"])
def test_a_port_is_chosen(tmp_path, choice):
    trace = read_trace(save(tmp_path, HEAD + "".join(TWO_PORT)), trace=choice)
    assert (trace.parameter, trace.values[0]) == ("S22", 0.5 + 0.6j)


@pytest.mark.parametrize("choice", ["2", "S22", "S21", "sweep 2"])
def test_a_trace_that_is_not_there_is_refused(tmp_path, choice):
    with pytest.raises(InputError, match="1 = S11"):
        read_trace(save(tmp_path, PLAIN), trace=choice)


@pytest.mark.parametrize("shape", ["Upper", "Lower"])
def test_half_a_matrix(tmp_path, shape):
    head = f"[Version] 2.0\n{HEAD}[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
    text = f"{head}[Reference] 50 75\n[Matrix Format] {shape}\n[Network Data]\n"
    path = save(tmp_path, text + rows("{hz} 0.1 0 {re} {im} 0.3 0"))
    assert_is_patch(read_transmission(path))
    assert read_trace(path, trace="S22").z0_ohm == 75


def test_port_impedances_of_hfss(tmp_path):
    text = "# GHZ S MA\n" + rows("{ghz} {mag} {deg}\n! Gamma 0 1\n! Port Impedance{mhz} -3\n")
    trace = read_trace(save(tmp_path, text))
    np.testing.assert_allclose(trace.reference_ohm, by_scikit_rf(text, "a.s1p").z0[:, 0])
    assert trace.z0_ohm is None


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_is_refused_without_being_loaded(tmp_path, protocol):
    marker = tmp_path / "loaded"

    class LeavesMarker:
        def __reduce__(self):
            return marker.touch, ()

    with pytest.raises(InputError, match="pickle"):
        read_trace(save(tmp_path, pickle.dumps(LeavesMarker(), protocol), "board.s1p"))
    assert not marker.exists()


ORIGIN = Origin(
    instrument="Maker,Ω-1\n# GHz Z MA R 1\r1 2 3",
    taken_at="2025-03-01T10:00:00+01:00",
    correction="off",
    simulated=True,
    settings={
        "if_bandwidth_hz": 1e3,
        "points": 31,
        "averaging": False,
        "kit": "! Measurement: S21",
    },
)
SWEPT = Trace(FREQUENCY_HZ, GAMMA, z0_ohm=75.0, origin=ORIGIN)


def test_a_saved_sweep_comes_back_whole(tmp_path):
    path = write_touchstone(tmp_path / "a.s1p", SWEPT, overwrite=False)
    trace = read_trace(path)
    assert trace.origin == replace(ORIGIN, file=str(path))
    assert (trace.values.tolist(), trace.z0_ohm) == (GAMMA.tolist(), 75)
    assert "correction was off" in trace.warnings[0]
    with pytest.raises(InputError, match="exists"):
        write_touchstone(path, SWEPT, overwrite=False)


def test_scikit_rf_reads_our_two_port(tmp_path):
    text = touchstone_text([SWEPT, replace(SWEPT, parameter="S21", values=GAMMA / 2)])
    theirs = by_scikit_rf(text, "a.s2p")
    np.testing.assert_array_equal(theirs.s[:, :, 0], np.column_stack([GAMMA, GAMMA / 2]))
    np.testing.assert_array_equal(theirs.f, FREQUENCY_HZ)
    with pytest.raises(InputError, match=r"S22 .* was not measured"):
        read_trace(save(tmp_path, text), trace="S22")


@pytest.mark.parametrize(
    ("name", "traces", "cause"),
    [
        ("a.s1p", [SWEPT, replace(SWEPT, parameter="S21")], r"\.s2p"),
        ("a.s1p", [replace(SWEPT, has_phase=False)], "no phase"),
        ("a.s2p", [SWEPT, SWEPT], "once each"),
        ("a.s1p", [replace(SWEPT, varying_z0_ohm=GAMMA)], "Renormalise"),
    ],
)
def test_what_touchstone_cannot_hold_is_not_written(tmp_path, name, traces, cause):
    with pytest.raises(InputError, match=cause):
        write_touchstone(tmp_path / name, traces, overwrite=False)
    assert not list(tmp_path.iterdir())


def test_networks_both_ways_keep_the_origin():
    network = to_network(SWEPT)
    np.testing.assert_allclose(network.z[:, 0, 0], impedance_from_gamma(GAMMA, 75))
    assert read_trace(network).origin == replace(ORIGIN, file="the network")
    three = random_network(3, z0=[50, 60, 70])
    assert read_trace(three, trace="S33").z0_ohm == 70
    np.testing.assert_array_equal(read_transmission(three).values, three.s[:, 1, 0])


@pytest.mark.parametrize("waves", ["traveling", "pseudo", "power"])
def test_a_complex_reference_gives_the_true_impedance(tmp_path, waves):
    network = skrf.Network(f=FREQUENCY_HZ, f_unit="Hz", s=GAMMA, z0=20 - 150j, s_def=waves)
    text = network.write_touchstone("a", return_string=True, write_z0=True)
    for trace in (read_trace(network), read_trace(save(tmp_path, text))):
        assert (trace.has_phase, trace.power_waves) == (True, waves == "power")
        ohms = network.z[:, 0, 0]
        np.testing.assert_allclose(renormalise(trace, 50).values, (ohms - 50) / (ohms + 50))
        np.testing.assert_allclose(to_network(trace).z, network.z)


def test_power_waves_at_the_second_of_two_ports():
    s = np.stack([GAMMA, 0.2 * GAMMA, 0.2 * GAMMA, 0.5j * GAMMA], 1).reshape(-1, 2, 2)
    z0 = np.tile([50, 20 - 150j], (len(GAMMA), 1))
    network = skrf.Network(f=FREQUENCY_HZ, f_unit="Hz", s=s, z0=z0, s_def="power")
    moved = renormalise_ports(read_ports(network), 50)
    network.renormalize(50)
    np.testing.assert_allclose(moved[2, 2].values, network.s[:, 1, 1])


def test_an_option_line_in_a_comment_beats_the_defaults(tmp_path):
    trace = read_trace(save(tmp_path, "! MHz S MA R 75\n" + rows("{mhz} {mag} {deg}"), "a.s1p"))
    assert_is_patch(trace)
    assert trace.z0_ohm == 75


def test_hundreds_are_not_taken_for_gigahertz(tmp_path):
    with pytest.raises(InputError, match="--freq-unit MHz"):
        read_trace(save(tmp_path, "430 0.5 10\n440 0.4 20\n", "a.s1p"))


@pytest.mark.parametrize("comment", ["!freq ReS21 ImS21", "! freq magS21 angS21", "! Params: S21"])
def test_a_one_port_file_that_holds_a_transmission(tmp_path, comment):
    with pytest.raises(InputError, match="only transmission"):
        read_trace(save(tmp_path, f"{comment}\n{PLAIN}"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("# GHz S RI R 50\n" + rows("{mhz} {re} {im}"), "check the frequency unit"),
        ("# MHz S DB R 50\n" + rows("{mhz} -60 0"), "may be a filler"),
        ("# MHz S MA R 50\n1 0.5 -2\n2 0.5 -3.1\n3 0.5 3\n", "look like radians"),
    ],
)
def test_what_is_valid_but_unlikely_is_told(tmp_path, text, warning):
    assert warning in " ".join(read_trace(save(tmp_path, text)).warnings)
