import json
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

from antbench.analysis.gain.methods import solve_gain
from antbench.analysis.gain.readings import Reading, Readings
from antbench.config.bench import BenchFile
from antbench.config.loader import parse_toml
from antbench.config.range_conditions import range_conditions
from antbench.errors import Cancelled, InputError, InstrumentError, StationError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup
from antbench.instruments.sim.antennas import Antenna
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.jobs.gain import compute_gain, load_gain
from antbench.jobs.gain_measure import measure_gain
from antbench.measure.gain import take_reading, take_reference
from antbench.measure.receiver import open_receiver
from tests.support.people import Person

F = np.array([2.44e9])
FLAWLESS = """
[range.uncertainty]
standard_gain = 0
linearity = 0
receiver_match = 0
stray_signal = -200
distance = 0
alignment = 0
drift = 0
cable_loss = 0
"""
ORDINARY_LAB = """
[range.uncertainty]
standard_gain = 0.5
linearity = 0.1
receiver_match = 0.1
stray_signal = -30
alignment = 0.1
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bench_file(text=""):
    return parse_toml(f"[simulation]\n{text}", BenchFile, Path("bench.toml"))


def errors_db(file, freq="2.44GHz", **options):
    """Measured less true, at each frequency."""
    with Bench(file) as bench:
        curve = measure_gain(bench, freq, **options).curve()
        antenna = bench.simulator.world.antennas.get("test")
    return curve.values_db - antenna.realized_gain_dbi(curve.frequency_hz)


@pytest.mark.parametrize("via", ["meter", "vna"])
@pytest.mark.parametrize("method", ["comparison", "two-antenna", "three-antenna"])
def test_the_drivers_recover_the_true_gain_of_a_flawless_range(method, via):
    errors = errors_db(bench_file(FLAWLESS), "2.4:2.5GHz", points=3, method=method, via=via)
    assert errors == pytest.approx([0] * 3, abs=0.02)


@pytest.mark.parametrize(
    "text",
    [
        'standard_gain = "horn.csv"\ndistance = "3.5 m"',
        'standard_gain = "10 dBd"\nstandard_gain_kind = "ieee"',
        'test_cable_loss = "1.2 dB"\nstandard_cable_loss = "0.3 dB"',
    ],
)
def test_the_simulated_range_is_the_one_that_the_file_describes(text):
    Path("horn.csv").write_text("f (GHz),Gain (dBi)\n2,11\n3,14\n", encoding="utf-8")
    assert errors_db(bench_file(f"[range]\n{text}\n{FLAWLESS}")) == pytest.approx(0, abs=0.015)


def test_options_describe_the_simulated_range_too():
    file = bench_file(f'realized_gain = "3.7 dBi"\n{FLAWLESS}')
    for options in ({"standard_gain": "12dBi"}, {"method": "two-antenna", "distance": "5m"}):
        point = measure_gain(file, "2.44GHz", **options).peak
        assert point.realized_gain_dbi == pytest.approx(3.7, abs=0.02)


def test_the_default_bench():
    result = measure_gain(bench_file('realized_gain = "3.7 dBi"'), "2.44GHz")
    point = result.peak
    assert abs(point.realized_gain_dbi - 3.7) < point.expanded_uncertainty_db < 0.5
    assert point.gain_dbi > point.realized_gain_dbi
    assert (result.simulated, result.warnings) == (True, ())
    assert measure_gain("sim", "2.44GHz").points == measure_gain("sim", "2.44GHz").points


@pytest.mark.parametrize("freq", [["2.402GHz", "2.44GHz", "2.48GHz"], [2.4e9, 2.44123e9, 2.5e9]])
def test_a_vna_lands_on_uneven_frequencies(freq):
    assert errors_db(bench_file(FLAWLESS), freq, via="vna") == pytest.approx([0] * 3, abs=0.03)


@pytest.mark.parametrize("via", ["meter", "vna"])
def test_one_uncorrected_sweep_among_several_spoils_the_s11(via):
    with Bench("sim") as bench:
        bench.simulator.device("vna").faults.add("narrow-calibration")
        result = measure_gain(bench, ["2.44GHz", "2.4835GHz", "5.8017GHz"], via=via, repeats=1)
    assert [point.gain_dbi for point in result.points] == [None] * 3
    assert any("S11 is not used" in warning for warning in result.warnings)


def test_a_gate_takes_out_a_strong_echo():
    file = bench_file(FLAWLESS.replace("-200", "-15"))
    assert np.abs(errors_db(file, "2.4:2.5GHz", repeats=1)).max() > 1
    assert np.abs(errors_db(file, "2.4:2.5GHz", repeats=1, gate="11ns")).max() < 0.15


class SolvedOnce:
    """Every bench has the same antennas, and modelling them is most of the work."""

    def __init__(self, antennas):
        self.solved = {name: antennas.get(name) for name in ("test", "standard", "source")}
        gamma, field = self.solved["test"].reflection(F), self.solved["test"].field(F, 0.0, 0.0)
        self.solved["test"] = Antenna(lambda hertz: gamma, lambda hertz, theta, phi: field)

    def get(self, name, serial=""):
        return self.solved[name]


ADAPTER = Setup("adapter")
LINKS = {
    "comparison": {
        "standard": Setup("standard"),
        "test": Setup(),
        "standard_again": Setup("standard"),
    },
    "two-antenna": {"through": ADAPTER, "pair": Setup("test", "test"), "through_again": ADAPTER},
    "three-antenna": {
        "through": ADAPTER,
        "ab": Setup("test", "source"),
        "ac": Setup("test", "standard"),
        "bc": Setup("source", "standard"),
        "through_again": ADAPTER,
    },
}


@pytest.mark.parametrize(
    ("method", "terms"),
    [("comparison", ""), *((method, ORDINARY_LAB) for method in LINKS)],
    ids=["well-kept", *LINKS],
)
def test_the_interval_covers_the_truth_on_300_benches(method, terms):
    """This shows only that the budget adds up its own terms. See test_range_length.py."""
    covered, widest_db = 0, 0.0
    antennas = SolvedOnce(World(bench_file('realized_gain = "3.7 dBi"')).antennas)
    s11 = dict.fromkeys(("test", "a"), abs(antennas.get("test").reflection(F)[0]))
    for seed in range(1, 301):
        file = bench_file(f"seed = {seed}\n{terms}")
        world, links = World(file), {}
        world.antennas = antennas
        for link, setup in LINKS[method].items():
            world.setup = setup
            repeats = [world.analyser_reading("S21", F, corrected=True) for _ in range(3)]
            links[link] = Reading(F, 20 * np.log10(np.abs(repeats)))
        point = solve_gain(method, Readings(links, s11), range_conditions(file)).peak
        covered += abs(point.realized_gain_dbi - 3.7) <= point.expanded_uncertainty_db
        widest_db = max(widest_db, point.expanded_uncertainty_db)
    assert 0.92 <= covered / 300 <= 0.99
    assert widest_db < 1


def test_a_simulated_range_has_the_distances_and_phase_centres_that_it_is_told():
    geometry = {"standard_distance": "3m", "phase_centre": "10cm", "standard_phase_centre": "25cm"}
    result = measure_gain(bench_file(f'realized_gain = "3.7 dBi"\n{FLAWLESS}'), F, **geometry)
    assert result.peak.realized_gain_dbi == pytest.approx(3.7, abs=0.02)
    assert result.peak.range_correction_db == pytest.approx(20 * np.log10(2.1 / 3.25))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ('[range]\ndistance = "0.4 m"\nsize = "113 mm"', {}, "too short"),
        ('[range.uncertainty]\ndrift = "3 dB"', {}, "drifted"),
        ('[instruments]\ngenerator = { level = "-27 dBm" }', {}, "above the noise floor"),
        ('[instruments]\nvna = { power = "-40 dBm" }', {"via": "vna"}, "above the noise floor"),
        ("calibrated = false", {}, "S11 is not used"),
        ('[instruments]\nvna = { driver = "nanovna-v2" }', {}, "S11 is not used"),
    ],
)
def test_a_poor_range_is_noticed(text, options, words):
    warnings = measure_gain(bench_file(text), "2.44GHz", **options).warnings
    assert any(words in warning for warning in warnings), warnings


def test_rf_is_off_at_every_prompt_and_the_meter_is_zeroed_first():
    class Watchful(Person):
        def rehearse(self, message):
            assert bench.simulator.world.carrier is None
            self.instructions.append((message.split()[0], bench.simulator.device("meter").zeroed))

    with Bench("sim", Watchful()) as bench:
        measure_gain(bench, "2.44GHz", circular=True)
        assert bench.simulator.world.carrier is None
    on_the_range = [(verb, True) for verb in ("Mount", "Put", "Turn", "Mount")]
    assert bench.operator.instructions == [("Connect", False), *on_the_range]


@pytest.mark.parametrize(
    ("text", "freq", "error"),
    [
        ('[range]\nstandard_gain = "horn.csv"', "3.1GHz", InputError),
        ("", "2:25GHz", InstrumentError),
    ],
)
def test_what_cannot_work_fails_before_the_first_prompt(text, freq, error):
    Path("horn.csv").write_text("f (GHz),Gain (dBi)\n2,11\n3,14\n", encoding="utf-8")
    person = Person()
    with pytest.raises(error):
        measure_gain(bench_file(text), freq, operator=person)
    assert person.instructions == []


def test_no_signal_is_a_station_fault():
    file = bench_file('[instruments]\ngenerator = { level = "-100 dBm" }')
    with pytest.raises(StationError, match="standard is lost in the noise"):
        measure_gain(file, "2.44GHz", repeats=20)


@pytest.mark.parametrize("out", [None, "gain.json"])
def test_readings_outlive_a_cancelled_run(out):
    class Leaving(Person):
        def rehearse(self, message):
            if "again" in message:
                raise Cancelled

    with pytest.raises(Cancelled) as stopped:
        measure_gain("sim", "2.44GHz", operator=Leaving(), out=out)
    (saved,) = Path().iterdir()
    assert saved.name in stopped.value.__notes__[0]
    with pytest.raises(InputError, match="ended early"):
        load_gain(saved)
    rescued = compute_gain(saved, saved, 8, test_s11=saved)
    whole = measure_gain("sim", "2.44GHz", recheck=False)
    assert rescued.peak.gain_dbi == pytest.approx(whole.peak.gain_dbi)
    assert rescued.simulated


def test_readings_typed_by_hand_outlive_a_stop_half_way():
    text = '[instruments]\ngenerator.driver = "manual"\nmeter.driver = "manual"\n'
    file = parse_toml(f'{text}[range]\nstandard_gain = "8 dBi"', BenchFile, Path("bench.toml"))
    frequencies = ["2.4GHz", "2.5GHz"]
    whole = measure_gain(
        file, frequencies, recheck=False, operator=Person("-38", "-39", "-42", "-44")
    )
    assert whole.curve().values_db == pytest.approx([4, 3])
    assert not whole.simulated
    with pytest.raises(IndexError):
        measure_gain(file, frequencies, operator=Person("-38", "-39", "-42"), out="gain.json")
    assert compute_gain("gain.json", "gain.json", 8).curve().values_db == pytest.approx([4])


@pytest.mark.parametrize("via", ["meter", "vna"])
def test_one_reference_serves_many_units(via):
    hertz = np.array([2.42e9, 2.46e9])
    with Bench(bench_file(FLAWLESS)) as bench:
        receiver = open_receiver(bench, hertz, via, with_s11=True)
        reference = take_reference(bench, receiver)
        for serial in ("A1", "A2"):
            bench.arrange(Setup(serial=serial), None)
            reading = take_reading(bench, receiver)
            result = reference.gain_of(reading, receiver.s11)
            true_dbi = bench.simulator.world.antennas.get("test", serial).realized_gain_dbi(hertz)
            assert result.curve().values_db == pytest.approx(true_dbi, abs=0.03)
            assert reading.level_db[0] + reference.offset_db == pytest.approx(true_dbi, abs=0.03)
            assert (result.peak.gain_dbi is None) == (via == "meter")
    assert not any("swapped" in text for text in reference.warnings)


def stop_by_signal(number):
    def stop(process, meter):
        process.send_signal(number)

    return stop


def spoil_the_meter(process, meter):
    meter.faults.add("not-a-number")


WAYS_OUT = {"error": (spoil_the_meter, 3)}
if sys.platform != "win32":
    WAYS_OUT |= {
        name: (stop_by_signal(getattr(signal, name)), 130) for name in ("SIGINT", "SIGTERM")
    }


@pytest.mark.parametrize("way_out", WAYS_OUT)
def test_rf_is_off_and_readings_are_kept_on_every_way_out(way_out):
    stop, exit_code = WAYS_OUT[way_out]
    world = World()
    generator, meter = (make_device(role, "keysight", world) for role in ("generator", "meter"))
    reached, release = threading.Event(), threading.Event()
    measure_w = meter.measure_w

    def hold_in_the_second_link():
        if world.carrier and Path("gain.json").exists() and not reached.is_set():
            reached.set()
            release.wait(60)
        return measure_w()

    meter.measure_w = hold_in_the_second_link
    with ExitStack() as stack:
        resources = [stack.enter_context(serve(device)).resource for device in (generator, meter)]
        text = '[instruments]\ngenerator.resource = "{}"\nmeter.resource = "{}"\n'.format(
            *resources
        )
        Path("bench.toml").write_text(f'{text}[range]\nstandard_gain = "8 dBi"', encoding="utf-8")
        # A shell that runs the tests in the background has SIGINT ignored, and passes that on.
        program = (
            "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
            "from antbench.cli.main import main; main()"
        )
        arguments = ["gain", "measure", "--bench=bench.toml", "--freq=2.44GHz", "--out=gain.json"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = stack.enter_context(
            subprocess.Popen([sys.executable, "-c", program, *arguments], **pipes)
        )
        stack.callback(process.kill)
        process.stdin.write(b"\n\n\n")
        process.stdin.flush()
        assert reached.wait(120)
        assert generator.output
        stop(process, meter)
        release.set()
        stdout, stderr = process.communicate(timeout=120)
    assert (process.returncode, stdout) == (exit_code, b""), stderr
    assert not generator.output
    assert b"readings so far are in gain.json" in stderr
    saved = json.loads(Path("gain.json").read_text(encoding="utf-8"))
    assert (saved["complete"], len(saved["links"]["standard"]["level_db"])) == (False, 5)


@pytest.mark.parametrize("via", ["meter", "vna"])
@pytest.mark.parametrize("loss", ["10dB", "pad.csv"])
def test_a_pad_in_the_simulated_through_leaves_the_gain_alone(via, loss):
    Path("pad.csv").write_text("f (GHz),Loss (dB)\n2,6\n3,9\n", encoding="utf-8")
    errors = errors_db(bench_file(FLAWLESS), method="two-antenna", via=via, through_loss=loss)
    assert errors == pytest.approx(0, abs=0.02)
