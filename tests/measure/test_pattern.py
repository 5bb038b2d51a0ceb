import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from antbench.analysis.pattern.cut_figures import cut_figures
from antbench.analysis.pattern.model import make_cut
from antbench.config.bench import BenchFile, Instruments, PositionerConnection, VnaConnection
from antbench.config.loader import parse_toml
from antbench.errors import Cancelled, InputError, InstrumentError, StationError
from antbench.files.pattern.folder import open_folder, read_folder
from antbench.instruments.bench import Bench
from antbench.instruments.roles import Setup
from antbench.instruments.sim.antennas import Antenna
from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from antbench.jobs.pattern import analyze_pattern, measure_pattern
from antbench.jobs.polarisation import analyze_polarisation, measure_polarisation
from antbench.measure.pattern import measure_cuts
from antbench.measure.receiver import open_receiver
from antbench.measure.scan import plan_scan
from tests.support.patterns import bench_file, still_bench
from tests.support.people import Person

FREQ = "2.44GHz"
PEAK_DBI = 10 * np.log10(0.6 * 3)


def huygens(bench, second=0.0):
    """Mount a source of directivity 3 and efficiency 0.6; `second` is its y field against its x."""

    def field(hertz, theta_deg, phi_deg):
        size = np.sqrt(1.8 / (1 + abs(second) ** 2)) * (1 + np.cos(np.radians(theta_deg))) / 2
        cos, sin = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
        ones = np.ones(len(hertz), complex)
        return ones * size * (cos + second * sin), ones * size * (second * cos - sin)

    antennas = bench.simulator.world.antennas
    others, ours = antennas.get, Antenna(lambda hertz: np.zeros(len(hertz), complex), field)
    antennas.get = lambda name, serial="": ours if name == "test" else others(name, serial)
    return bench


def stop_after(count):
    def on_point(point):
        if point.done == count:
            raise Cancelled

    return on_point


def measured(out, positioner="", operator=None, **options):
    with huygens(still_bench(positioner, operator or Person())) as bench:
        return measure_pattern(bench, FREQ, out=out, **{"step": 30, "via": "vna"} | options)


@pytest.mark.parametrize(("via", "driver"), [("meter", "rotctld"), ("vna", "grbl")])
def test_patch_cuts_agree_with_the_truth_in_dbi(via, driver):
    angles = np.arange(-180, 180, 10)
    with still_bench(f'driver = "{driver}", degrees_per_second = 60', Person()) as bench:
        result = measure_pattern(bench, FREQ, step=10, plane="both", via=via)
        field = bench.simulator.world.antennas.get("test").field
        assert bench.simulator.world.position().azimuth_deg == 0
    for cut, (phi, part) in zip(result.cuts, [(0, 0), (90, 1)], strict=True):
        levels = [20 * np.log10(abs(field(np.array([2.44e9]), a, phi)[part][0])) for a in angles]
        truth = cut_figures(make_cut("truth", angles, levels))
        assert cut.peak_db == pytest.approx(truth.peak_db, abs=result.expanded_uncertainty_db)
        assert cut.hpbw_deg == pytest.approx(truth.hpbw_deg, abs=1)
        assert cut.front_to_back_db == pytest.approx(truth.front_to_back_db, abs=1)
    assert [(c.plane, c.unit) for c in result.cuts] == [("E", "dBi"), ("H", "dBi")]
    assert result.simulated and result.complete


def test_all_frequencies_are_read_in_one_turn():
    points = []
    with huygens(still_bench()) as bench:
        result = measure_pattern(
            bench, "2.4:2.5GHz", points=3, step=30, relative=True, on_point=points.append
        )
        assert bench.simulator.device("positioner").motion_s == pytest.approx(660 / 30)
    assert [(cut.frequency_hz, cut.unit) for cut in result.cuts] == [
        (hertz, "dBm") for hertz in (2.4e9, 2.45e9, 2.5e9)
    ]
    assert [(p.done, p.total, len(p.level_db)) for p in points] == [
        (n + 1, 12, 3) for n in range(12)
    ]
    assert points[1].seconds_left > 0 == points[-1].seconds_left


def test_cross_polar_turns_give_the_level_and_with_phase_the_sense():
    with huygens(still_bench(operator=Person()), -0.5j) as bench:
        result = measure_pattern(bench, FREQ, step=45, plane="both", cross=True, via="vna")
    for cut, tilt_deg in zip(result.cuts, (0, 90), strict=True):
        assert cut.cross_polar_level_db == pytest.approx(-6.02, abs=0.1)
        assert cut.polarisation.sense == "right"
        assert abs(cut.polarisation.tilt_deg) == pytest.approx(tilt_deg, abs=1)


@pytest.mark.parametrize(("axis", "prompts"), [("", 9), ("roll", 3), ("elevation", 3)])
def test_a_sphere_gives_directivity_and_efficiency_on_every_mount(tmp_path, axis, prompts):
    person, second_axis = Person(), f'second_axis = "{axis}"' * bool(axis)
    result = measured(tmp_path, second_axis, person, sphere=True, step=45)
    for sphere in (*result.spheres, *analyze_pattern(tmp_path / "sphere.csv").spheres):
        assert sphere.directivity_dbi == pytest.approx(4.771, abs=0.03)
        error_db = 10 * np.log10(sphere.total_efficiency / 0.6)
        assert abs(error_db) < result.expanded_uncertainty_db
    assert len(person.instructions) == prompts


@pytest.mark.parametrize("axis", ["roll", "elevation"])
def test_a_second_axis_of_90_degrees_each_way_makes_a_sphere(tmp_path, axis):
    mount = f'driver = "grbl", second_axis = "{axis}", second_axis_limits = [-90, 90]'
    (sphere,) = measured(tmp_path, mount, sphere=True, step=45).spheres
    assert sphere.directivity_dbi == pytest.approx(4.771, abs=0.03)


@pytest.mark.parametrize("driver", ["rotctld", "gs232"])
@pytest.mark.parametrize("reading_s", [0.03, 0.5])
def test_continuous_cut_is_placed_at_the_middle_of_each_reading(driver, reading_s):
    with huygens(still_bench(f'driver = "{driver}"')) as bench:
        world, receiver = bench.simulator.world, open_receiver(bench, np.array([2.44e9]), "vna")
        instant, truth = receiver.read, {}

        def slow_read():
            world.wait(reading_s / 2)
            before_deg, trace = world.position().azimuth_deg, instant()
            truth[round(trace.db[0], 4)] = (before_deg + world.position().azimuth_deg) / 2
            world.wait(reading_s / 2)
            return trace

        receiver.read = slow_read
        pattern = measure_cuts(bench, plan_scan(2.44e9, step_deg=10, continuous=True), receiver)
    (cut,) = pattern.cuts
    errors = [
        truth[round(level, 4)] - a for a, level in zip(cut.angle_deg, cut.level_db, strict=True)
    ]
    coarse = driver == "gs232"
    assert len(errors) == 36 and cut.full_circle
    assert np.abs((np.array(errors) + 180) % 360 - 180).max() < (0.6 if coarse else 0.02)
    assert pattern.smear_deg == pytest.approx(30 * reading_s + coarse, abs=1.1 if coarse else 0.2)
    assert any("during one reading" in text for text in pattern.warnings) == (reading_s > 0.1)


def test_cuts_on_an_open_bench_keep_the_unit_and_leave_it_as_found():
    person, unit = Person(), Setup(serial="SN7")
    with still_bench(operator=person) as bench:
        bench.arrange(unit, None)
        receiver = open_receiver(bench, np.array([2.44e9]), "vna")
        measure_cuts(bench, plan_scan(2.44e9, step_deg=45), receiver)
        assert (person.instructions, bench.setup) == ([], unit)
        measure_cuts(bench, plan_scan(2.44e9, step_deg=45, planes=["H"]), receiver)
        assert (len(person.instructions), bench.setup) == (2, unit)


def test_travel_limits_shorten_a_full_circle_but_refuse_a_span(tmp_path):
    limits = 'azimuth_limits = ["-100 deg", "100 deg"]'
    result = measured(tmp_path / "a", limits)
    assert list(result.cuts[0].cut.angle_deg) == list(range(-90, 91, 30))
    assert result.cuts[0].front_to_back_db is None and "travel" in " ".join(result.warnings)
    for options in ({"span": "-120:0"}, {"sphere": True}):
        with pytest.raises(InputError, match="cannot reach"):
            measured(tmp_path / "b", limits, **options)


def test_a_stall_ends_the_run_with_rf_off_and_the_points_kept(tmp_path):
    with pytest.raises(InstrumentError, match="stalled"), still_bench() as bench:
        device = bench.simulator.device("positioner")
        measure_pattern(
            bench, FREQ, out=tmp_path, on_point=lambda p: p.done < 4 or device.faults.add("stall")
        )
    assert not device.driven and bench.simulator.world.carrier is None
    partial = analyze_pattern(tmp_path)
    assert (partial.complete, partial.cuts[0].points, partial.simulated) == (False, 4, True)


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("taken", [1, 12, 17])
def test_resume_takes_only_the_rest_and_gives_the_same_pattern(tmp_path, taken, continuous):
    options = {"plane": "both", "continuous": continuous}
    with pytest.raises(Cancelled):
        measured(tmp_path, on_point=stop_after(taken), **options)
    log = tmp_path / "points.jsonl"
    before = log.read_bytes()
    log.write_bytes(before + b'{"turn": 0, "step": 3, "angle_deg": 1')
    shown, person = [], Person()
    result = measured(tmp_path, "", person, resume=True, on_point=shown.append, **options)
    assert log.read_bytes().startswith(before) and log.read_bytes().count(b'"step"') == 24
    assert [point.done for point in shown] == list(range(1, 25))
    assert not any("standard" in text for text in person.instructions)
    for cut in result.cuts:
        assert cut.peak_db == pytest.approx(PEAK_DBI, abs=result.expanded_uncertainty_db)
        assert cut.peak_db - cut.cut.at([-60, 90]) == pytest.approx([2.5, 6.02], abs=0.1)


def test_resume_before_the_first_point_asks_for_the_antenna_not_the_standard(tmp_path):
    class Leaver(Person):
        def rehearse(self, message):
            if "under test" in message:
                raise Cancelled

    with pytest.raises(Cancelled):
        measured(tmp_path, operator=Leaver())
    measured(tmp_path, operator=(person := Person()), resume=True)
    assert "Mount the antenna under test" in person.instructions[0]


def test_resume_notices_a_bench_that_changed(tmp_path):
    with pytest.raises(Cancelled):
        measured(tmp_path, on_point=stop_after(8))

    def resume(second):
        with huygens(still_bench(), second) as bench:
            return measure_pattern(bench, FREQ, out=tmp_path, step=30, via="vna", resume=True)

    with pytest.raises(StationError, match=r"-7\.0 dB from before"):
        resume(2)
    assert "-1.0 dB from before" in " ".join(resume(0.5).warnings)


def test_drift_during_a_turn_is_warned_of():
    def drift(point):
        if point.done == 9:
            huygens(bench, 0.5)

    with huygens(still_bench()) as bench:
        result = measure_pattern(bench, FREQ, step=30, via="vna", on_point=drift)
    assert "at 0° changed by -1.0 dB" in " ".join(result.warnings)


def test_a_probe_on_the_first_axis_over_real_links():
    world = World(bench_file("degrees_per_second = 900"))

    def right_handed(hertz):
        turned = np.radians(world.position().azimuth_deg)
        return np.full(len(hertz), 0.01 * (np.cos(turned) - 0.5j * np.sin(turned)))

    world.transmission = right_handed
    with (
        serve(make_device("vna", "pna", world)) as vna,
        serve(make_device("positioner", "rotctld", world)) as table,
    ):
        positioner = PositionerConnection(driver="rotctld", resource=table.resource, settle_s=0)
        named = Instruments(vna=VnaConnection(resource=vna.resource), positioner=positioner)
        result = measure_polarisation(BenchFile(instruments=named), FREQ, step=45, by="azimuth")
    assert (result.points[0].sense, result.simulated) == ("right", True)
    assert result.points[0].axial_ratio_db == pytest.approx(6.02, abs=0.1)


def test_resume_on_grbl_asks_for_the_zero_it_lost(tmp_path):
    with pytest.raises(Cancelled):
        measured(tmp_path, 'driver = "grbl"', on_point=stop_after(3))
    measured(tmp_path, 'driver = "grbl"', person := Person(), resume=True)
    assert "lost its zero" in person.instructions[0]


def test_a_measurement_is_not_lost_by_mistake(tmp_path):
    (tmp_path / "notes.txt").write_text("mine", encoding="utf-8")
    first = measured(tmp_path)
    stored = {path.name: path.read_bytes() for path in tmp_path.glob("[!.]*")}

    class Leaver(Person):
        def rehearse(self, message):
            raise Cancelled

    for error, words, options in [
        (InputError, "holds a measurement", {}),
        (InputError, "another --step", {"resume": True, "step": 10}),
        (InputError, "another --via", {"resume": True, "via": "meter"}),
        (Cancelled, "Stopped", {"force": True, "operator": Leaver()}),
    ]:
        with pytest.raises(error, match=words):
            measured(tmp_path, **options)
    with (
        open_folder(tmp_path, resume=True, force=False),
        pytest.raises(InputError, match="Another"),
    ):
        measured(tmp_path, force=True)
    assert measured(tmp_path, resume=True).cuts[0].peak_db == first.cuts[0].peak_db
    assert {path.name: path.read_bytes() for path in tmp_path.glob("[!.]*")} == stored
    assert measured(tmp_path, force=True, step=45).cuts[0].points == 8
    assert (tmp_path / "notes.txt").exists()


def test_a_newer_folder_is_refused_and_a_damaged_point_is_taken_again(tmp_path):
    measured(tmp_path)
    log, session = tmp_path / "points.jsonl", tmp_path / "measurement.json"
    log.write_bytes(log.read_bytes().replace(b'"step": 4,', b'"st\x00\x00'))
    assert "damaged" in " ".join(analyze_pattern(tmp_path).warnings)
    assert measured(tmp_path, resume=True).complete
    session.write_text(json.dumps(json.loads(session.read_bytes()) | {"version": 3}), "utf-8")
    with pytest.raises(InputError, match="Upgrade antbench"):
        measured(tmp_path, resume=True)


def test_kill_loses_no_stored_point(tmp_path):
    bench = tmp_path / "bench.toml"
    bench.write_text(
        "[instruments]\npositioner = { degrees_per_second = 600 }\n[simulation]\ntimed = true\n",
        "utf-8",
    )
    out, log = tmp_path / "cut", tmp_path / "cut" / "points.jsonl"
    command = [sys.executable, "-m", "antbench", "pattern", "measure", "--bench", bench]
    with subprocess.Popen([*command, "--freq", FREQ, "--via", "vna", "--out", out]) as run:
        while run.poll() is None and not (log.exists() and log.read_bytes().count(b"step") > 2):
            time.sleep(0.01)
        run.kill()
    kept = read_folder(out).points
    assert 2 <= len(kept) < 72
    assert measure_pattern("sim", FREQ, via="vna", out=out, resume=True).cuts[0].points == 72
    assert kept.items() <= read_folder(out).points.items()


@pytest.mark.parametrize("positioner", ["", 'second_axis = "roll"'])
@pytest.mark.parametrize(("via", "sense"), [(None, "left"), ("meter", None)])
def test_polarisation_is_the_same_whichever_end_turns(tmp_path, positioner, via, sense):
    # Fields of equal size that are 60° apart make an ellipse of ratio √3, tilted by 45°.
    with huygens(still_bench(positioner, Person()), np.exp(1j * np.pi / 3)) as bench:
        live = measure_polarisation(bench, FREQ, via=via, out=tmp_path / "probe.csv")
    saved = analyze_polarisation(tmp_path / "probe.csv")
    for (point,) in (live.points, saved.points):
        assert (point.kind, point.sense, point.frequency_hz) == ("elliptical", sense, 2.44e9)
        assert point.axial_ratio_db == pytest.approx(4.77, abs=0.1)
        assert point.tilt_deg == pytest.approx(45, abs=0.5)
    assert saved.simulated


BY_HAND = """
[instruments]
generator.driver = "manual"
meter.driver = "manual"
positioner.driver = "manual"
"""


def test_a_finished_run_has_a_manual_generator_switched_off():
    file = parse_toml(BY_HAND, BenchFile, Path("bench.toml"))
    turning, probing = Person("-40", *["", "-40"] * 3), Person("-40", "-43", "-46", "-43")
    measure_pattern(file, FREQ, step=45, span="0:90", operator=turning)
    measure_polarisation(file, FREQ, step=45, operator=probing)
    for person in (turning, probing):
        assert ("RF off" in person.instructions[-1], person.warnings) == (True, [])
    assert sum("RF on" in text for text in turning.instructions) == 1


def test_a_probes_readings_outlive_a_stop_half_way(tmp_path):
    file, out = parse_toml(BY_HAND, BenchFile, Path("bench.toml")), tmp_path / "probe.csv"
    with pytest.raises(IndexError) as stopped:
        measure_polarisation(file, FREQ, out=out, operator=Person("-40", "-41.5"))
    assert "2 of 12 angles" in stopped.value.__notes__[0]
    kept = np.loadtxt(out, delimiter=",", skiprows=1, usecols=(0, 1))
    assert kept.tolist() == [[0, -40], [15, -41.5]]


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize(("second", "is_bound"), [(0.0, True), (0.05j, False)])
def test_a_cuts_axial_ratio_is_a_lower_bound_where_noise_hides_the_minor_axis(
    second, is_bound, relative
):
    text = '[simulation]\n[instruments]\nvna = { power = "-10 dBm" }'
    with Bench(parse_toml(text, BenchFile, Path("bench.toml"))) as bench:
        options = {"step": 30, "span": "-30:30", "cross": True, "via": "vna", "relative": relative}
        ellipse = measure_pattern(huygens(bench, second), FREQ, **options).cuts[0].polarisation
    assert ellipse.axial_ratio_is_lower_bound == is_bound
    assert ellipse.axial_ratio_db == pytest.approx(43 if is_bound else 26, abs=7 if is_bound else 1)
