"""The live view's routes. Sweeps come from circuit equations, and not from the simulator."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
import skrf

from antbench.analysis.trace import Origin, Trace
from antbench.config.quantities import FREQUENCY
from antbench.web.live.sweep import MeasuredSweep
from tests.support.page import eventually, refusal, started, swept, topic

AXIS = np.linspace(2e9, 3e9, 401)
TARGET = 'frequency = "2.44 GHz"\ntolerance = "10 MHz"\nvswr = 2\n'


def impedance(axis, resonance_hz=2.44e9, ohm=40, q=30):
    return ohm / (1 + 1j * q * (axis / resonance_hz - resonance_hz / axis))


def antenna(axis=AXIS, *circuit, **named):
    ohm = impedance(axis, *circuit, **named)
    return (ohm - 50) / (ohm + 50)


def cable(axis=AXIS, loss_db=2.0, delay_s=7e-9):
    """There and back."""
    return 10 ** (-loss_db * np.sqrt(axis / 2.5e9) / 10) * np.exp(-4j * np.pi * axis * delay_s)


def write_sweep(name, gamma, axis=AXIS):
    rows = (f"{hz} {each.real} {each.imag}" for hz, each in zip(axis, gamma, strict=True))
    Path(name).write_text("\n".join(["# Hz S RI R 50", *rows]))


def show(client, gamma, axis=AXIS, **more):
    trace = Trace(axis, gamma, z0_ohm=50.0, origin=Origin(instrument="A,B,1", correction="on"))
    client.app.state.worker._live.show(MeasuredSweep(trace, **more))
    return topic(client, "frame")


def post(client, path, **body):
    answer = client.post(f"/api/{path}", json=body)
    assert answer.is_success, answer.text
    return answer.json()


def choose_target(client, text=TARGET):
    Path("t.toml").write_text(text)
    post(client, "target", file="t.toml")


def markers(client):
    return {each["name"]: each for each in topic(client, "frame")["markers"]}


def remedies(frame):
    return {each["label"]: each for notice in frame["notices"] for each in notice["remedies"]}


def test_the_curves_are_those_of_the_circuit(client):
    frame = show(client, antenna())
    assert frame["resistance_ohm"] == pytest.approx(impedance(AXIS).real, abs=0.01)
    assert frame["reactance_ohm"] == pytest.approx(impedance(AXIS).imag, abs=0.01)
    assert frame["phase_deg"] == pytest.approx(np.angle(antenna(), deg=True), abs=0.01)
    assert (frame["notices"], frame["s21_db"]) == ([], None)


@pytest.mark.parametrize("delay_ns", [0, 7, 60])
def test_the_distance_plot_peaks_at_an_open_end(client, delay_ns):
    curve = show(client, cable(delay_s=delay_ns * 1e-9))["distance"]
    peak = np.argmax(curve["level_db"])
    assert curve["delay_ns"][peak] == pytest.approx(delay_ns, abs=0.1)
    assert curve["level_db"][peak] == pytest.approx(-4, abs=0.1)


@pytest.mark.parametrize("points", [1, 2, 5, 16])
def test_a_sweep_of_very_few_points_is_shown(client, points):
    choose_target(client)
    axis = np.linspace(2.44e9, 2.5e9, points)
    assert len(show(client, antenna(axis), axis)["vswr"]) == points
    post(client, "live/markers", frequency="2.44GHz", track=True)
    assert markers(client)["M1"]["resistance_ohm"] == pytest.approx(40, abs=0.1)


def test_markers_keep_their_names_and_show_differences(client):
    show(client, antenna())
    for frequency in ("2.4GHz", "2.44GHz", "2.45GHz"):
        post(client, "live/markers", frequency=frequency)
    client.request("DELETE", "/api/live/markers", json={"name": "M1"})
    post(client, "live/markers/change", name="M2", reference=True)
    post(client, "live/markers/change", name="M3", frequency="2.46GHz")
    assert list(markers(client)) == ["Best", "M2", "M3"]
    ends = np.array([2.44e9, 2.46e9])
    (loss_db,), (ohm,) = np.diff(-20 * np.log10(np.abs(antenna(ends)))), np.diff(impedance(ends))
    name, apart, return_loss, _, ohms = markers(client)["M3"]["difference"]
    assert (name, apart, return_loss) == ("ΔM2", "+20 MHz", f"{loss_db:.2f} dB")
    assert ohms == f"{ohm.real:.1f} - j{-ohm.imag:.1f} Ω"
    for body, words in (
        ({"name": "M1", "track": True}, "no marker M1"),
        ({"name": "Best", "frequency": "2.4GHz"}, "always stands"),
        ({"name": "M2", "frequency": "5GHz"}, "5 GHz"),
    ):
        assert words in refusal(client.post("/api/live/markers/change", json=body))
    client.delete("/api/live/markers")
    assert [each["difference"] for each in markers(client).values()] == [None]


def test_a_marker_tracks_its_own_dip_and_waits_while_that_is_gone(client):
    def two_dips(weak_hz):
        return antenna(AXIS, 2.1e9, 48, 80) * antenna(AXIS, weak_hz, 15, 30)

    show(client, two_dips(2.8e9))
    post(client, "live/markers", frequency="2.7GHz", track=True)
    for weak_hz in (2.771e9, 2.853e9):
        show(client, two_dips(weak_hz))
        assert markers(client)["M1"]["frequency_hz"] == pytest.approx(weak_hz, abs=0.5e6)
    show(client, antenna(AXIS, 2.1e9, 48, 80))
    assert markers(client)["M1"]["tracking"] == "no dip"
    show(client, two_dips(2.8e9))
    assert markers(client)["M1"]["frequency_hz"] == pytest.approx(2.8e9, abs=0.5e6)
    post(client, "live/markers/change", name="M1", frequency="2.5GHz")
    assert markers(client)["M1"]["tracking"] is None


def test_a_cable_s_false_pass_is_not_green_and_its_remedy_gives_the_truth(client):
    choose_target(client)
    frame = show(client, antenna(ohm=20) * cable())
    assert (frame["judgement"]["verdict"], frame["judgement"]["tone"]) == ("pass", "doubtful")
    post(client, "live/cable", **remedies(frame)["Take the cable out"]["cable"])
    frame = topic(client, "frame")
    assert frame["markers"][0]["vswr"] == pytest.approx(2.5, abs=0.1)
    assert (frame["judgement"]["verdict"], frame["notices"]) == ("fail", [])
    assert frame["sweep"].endswith("cable taken out")


def test_a_cable_is_measured_or_typed_and_a_wrong_one_is_refused(client):
    show(client, antenna() * cable())
    assert "This sweep does not look like a cable" in refusal(
        client.post("/api/live/cable/measure")
    )
    assert not list(Path().glob("*.s1p"))
    show(client, -cable())
    file = post(client, "live/cable/measure", cable_end="short")["file"]
    for body in ({"cable": file}, {"cable_loss": "2 dB", "port_extension": "7 ns"}):
        post(client, "live/cable", **body)
        frame = show(client, antenna() * cable())
        assert frame["reactance_ohm"] == pytest.approx(impedance(AXIS).imag, abs=0.02)
        assert not frame["phase_is_unsure"]
    post(client, "live/cable", cable_loss="2 dB")
    assert topic(client, "frame")["phase_is_unsure"]
    assert "positive" in refusal(client.post("/api/live/cable", json={"cable_loss": "-2 dB"}))
    assert topic(client, "cable") == {"cable_loss": "2 dB"}


def test_no_pass_rests_on_a_cable_file_that_the_sweep_has_left(client):
    choose_target(client)
    write_sweep("open.s1p", cable())
    post(client, "live/cable", cable="open.s1p")
    wide = np.linspace(1.5e9, 3e9, 401)
    frame = show(client, antenna(wide) * cable(wide), wide)
    assert frame["judgement"]["verdict"] == "incomplete"
    assert "The cable is still in this sweep" in frame["notices"][0]["message"]


@pytest.mark.parametrize("route", [("live/cable", "cable"), ("live/simulation", "file")])
def test_the_new_routes_read_only_the_data_folder(client, route):
    path, field = route
    assert "data folder" in refusal(client.post(f"/api/{path}", json={field: "../secret.s1p"}))


def test_every_route_refuses_another_site(client):
    for route in client.app.routes:
        for method in getattr(route, "methods", None) or ():
            answer = client.request(method, route.path, headers={"origin": "http://other.example"})
            assert answer.status_code == 403, route.path


def test_each_caution_has_a_remedy_and_names_no_flag(client):
    spiked, echoed, coarse = antenna(), antenna() * cable(), np.linspace(2e9, 3e9, 41)
    spiked[100] *= 0.5
    for kind, gamma, axis in (
        ("cable_loss", echoed, AXIS),
        ("ripple", (0.15 + echoed) / (1 + 0.15 * echoed), AXIS),
        ("no_antenna", np.ones(401) + 0j, AXIS),
        ("spike", spiked, AXIS),
        ("undersampled", antenna(coarse, q=400), coarse),
        ("undersampled", antenna() * cable(loss_db=0, delay_s=70e-9), AXIS),
    ):
        frame = show(client, gamma, axis)
        assert next(each for each in frame["notices"] if each["kind"] == kind)["remedies"]
        assert not re.search(r"--\w", str(frame))


def test_any_sweep_gives_a_frame_and_spans_that_can_be_swept(client):
    random = np.random.default_rng(20)
    choose_target(client)
    show(client, antenna())
    post(client, "live/markers", frequency="2.44GHz", track=True)
    post(client, "live/markers/change", name="Best", reference=True)
    for turn in range(40):
        half = random.choice([1e-6, 0.05, 0.999])
        axis = np.linspace(1 - half, 1 + half, random.choice([3, 17, 101])) * 2.44e9
        line = cable(axis, random.uniform(-1, 5), random.uniform(0, 5e-8))
        noise = random.choice([0, 0.003, 1]) * random.normal(size=len(axis))
        post(client, "live/cable", cable="auto" if turn % 2 else None)
        frame = show(client, antenna(axis, q=10 ** random.uniform(0, 3)) * line + noise, axis)
        assert None not in frame["resistance_ohm"] + frame["return_loss_db"]
        for span in (each.get("sweep") or {} for each in remedies(frame).values()):
            assert "start" not in span or 0 < FREQUENCY(span["start"]) < FREQUENCY(span["stop"])


def test_the_fine_sweep_that_is_offered_shows_the_hidden_dip(client):
    coarse = np.linspace(2e9, 3e9, 41)
    fine = remedies(show(client, antenna(coarse, q=400), coarse))["Sweep the dip finely"]["sweep"]
    axis = np.linspace(FREQUENCY(fine["start"]), FREQUENCY(fine["stop"]), fine["points"])
    frame = show(client, antenna(axis, q=400), axis)
    assert (frame["markers"][0]["vswr"], frame["notices"]) == (pytest.approx(1.25, abs=0.02), [])


def test_a_spike_s_caution_outlasts_its_sweep(client):
    spiked = antenna()
    spiked[100] *= 0.5
    show(client, spiked)
    across = remedies(show(client, antenna()))["Sweep across it"]["sweep"]
    assert FREQUENCY(across["start"]) < AXIS[100] < FREQUENCY(across["stop"]) < AXIS[110]
    assert show(client, antenna(AXIS[1:]), AXIS[1:])["notices"] == []


def test_a_remedy_never_sweeps_outside_the_calibration(client):
    narrow = np.linspace(2.43e9, 2.45e9, 21)
    frame = show(client, antenna(narrow), narrow, calibrated_span_hz=(2.4201e9, 3e9))
    assert remedies(frame)["Sweep wider"]["sweep"] == {"start": "2.4201 GHz", "stop": "2.47 GHz"}
    frame = show(client, antenna(narrow), narrow, calibrated_span_hz=(2.43e9, 2.45e9))
    assert list(remedies(frame)) == ["Calibrate wider"]
    choose_target(client, 'frequency = "868 MHz"\nvswr = 2')
    span = remedies(topic(client, "frame"))["Calibrate the target's span"]["calibrate"]
    assert FREQUENCY(span["start"]) < 800e6 < 940e6 < FREQUENCY(span["stop"])


@pytest.mark.parametrize(
    ("resonance_hz", "go", "distance", "is_within", "words"),
    [
        (2.4e9, "up", "40.0 MHz", False, "shorter"),
        (2.4473e9, "down", "7.3 MHz", True, "Add"),
        (2.4405e9, "stay", "0.5 MHz", True, ""),
    ],
)
def test_tuning_tells_how_far_and_which_way(client, resonance_hz, go, distance, is_within, words):
    choose_target(client)
    tuning = show(client, antenna(AXIS, resonance_hz))["tuning"]
    assert (tuning["go"], tuning["distance"], tuning["is_within"]) == (go, distance, is_within)
    assert words in tuning["action"]


def test_tuning_follows_the_aim_and_gives_no_way_without_an_antenna(client):
    assert show(client, antenna())["tuning"]["go"] is None
    post(client, "live/aim", frequency="2.5 GHz")
    assert topic(client, "frame")["tuning"]["distance"] == "60.0 MHz"
    assert show(client, np.ones(401) + 0j)["tuning"]["go"] is None
    band = '[[band]]\nstart = "{} MHz"\nstop = "{} MHz"\nvswr = 2\n'
    choose_target(client, band.format(2100, 2120) + band.format(2700, 2800))
    assert topic(client, "aim") == {"typed": None, "offered": ["2.11 GHz", "2.75 GHz"]}


def test_a_simulation_is_overlaid_from_the_page_or_the_target(client):
    write_sweep("model.s1p", antenna(AXIS, 2.4e9))
    show(client, antenna(AXIS, 2.448e9))
    post(client, "live/simulation", file="model.s1p")
    assert topic(client, "frame")["simulation"]["headline"] == "2.00 % above the simulation"
    post(client, "live/simulation")
    assert topic(client, "frame")["simulation"] is None
    choose_target(client, f'{TARGET}impedance = "75 ohm"\nsimulated = "model.s1p"')
    ohm = impedance(AXIS, 2.4e9)
    drawn = topic(client, "simulation")["curves"]["return_loss_db"]
    assert drawn == pytest.approx(-20 * np.log10(np.abs((ohm - 75) / (ohm + 75))), abs=1e-3)


def test_touchstone_is_saved_as_measured_and_csv_as_shown(client):
    post(client, "live/cable", cable_loss="2 dB", port_extension="7 ns")
    show(client, antenna() * cable(), s21=Trace(AXIS, cable(), z0_ohm=50.0, parameter="S21"))
    saved = post(client, "live/save", name="a.s1p")
    assert (saved["file"], "cable in it" in saved["note"]) == ("a.s2p", True)
    with Path("a.s2p").open() as text:
        s11, s21 = skrf.Network(text).s[:, :, 0].T
    assert (s11, s21) == (pytest.approx(antenna() * cable()), pytest.approx(cable()))
    match, through = (
        list(csv.DictReader(Path(name).read_text().splitlines()))
        for name in post(client, "live/csv", name="../a")["files"]
    )
    assert [float(row["resistance_ohm"]) for row in match] == pytest.approx(impedance(AXIS).real)
    assert float(through[200]["s21_db"]) == pytest.approx(-4)
    assert post(client, "live/csv", name="../a")["file"] == "_._a-2.csv"


def test_a_report_has_the_verdict_that_was_shown(client):
    choose_target(client, f'{TARGET}isolation = "20 dB"\nports = [1, 2]')
    leak = Trace(AXIS, np.full(401, 0.2 + 0j), z0_ohm=50.0, parameter="S21")
    assert show(client, antenna(), s21=leak)["judgement"]["verdict"] == "fail"
    assert post(client, "live/report", name="b")["files"] == ["b.html", "b.s2p"]
    assert re.search(r"FAIL.*13\.98", Path("b.html").read_text("utf-8"), re.DOTALL)


def test_averages_bandwidth_and_s21_reach_the_analyser(client):
    frame = swept(client, points=11, averages=4, if_bandwidth="100 Hz", s21=True)
    assert frame["settings"].items() >= {"averages": "4", "if_bandwidth": "100 Hz"}.items()
    assert len(frame["s21_db"]) == 11
    assert swept(client, points=11)["settings"]["averages"] == "1"
    assert "1 to" in refusal(client.post("/api/live", json={"averages": 0}))


def test_a_slow_sweep_gives_way_to_a_new_one(data):
    (data.parent / "timed.toml").write_text("[simulation]\ntimed = true")
    with started(data.parent / "timed.toml") as client:
        worker = client.app.state.worker
        worker._broadcaster._wakers.add(lambda: None)
        post(client, "live", points=1601, if_bandwidth="10 Hz", averages=100)
        eventually(lambda: "vna" in worker.bench.opened)
        post(client, "live", points=11)
        assert eventually(lambda: topic(client, "frame"))["settings"]["points"] == "11"
