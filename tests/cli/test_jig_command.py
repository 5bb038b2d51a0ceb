import json
import socket
from importlib.resources import files
from xml.etree import ElementTree

import pytest

from antbench.instruments.sim.bench import make_device
from antbench.instruments.sim.server import serve
from antbench.instruments.sim.world import World
from tests.support.jig import SWEEP, bench_at, whole_records, write_bench, write_plan
from tests.support.records import AWKWARD_SERIALS

RUN = ("jig", "run", "plan.toml", "--db", "x.db", "--bench")
PROMPTING = SWEEP + ', { kind = "prompt", message = "Open the lid." }'


def outcomes(result):
    return [
        (line["serial"], line["outcome"]) for line in map(json.loads, result.stdout.splitlines())
    ]


def test_the_template_runs_as_it_is_for_any_serial(run, run_json, tmp_path):
    for name in ("plan.toml", "target.toml", "bench.toml"):
        (tmp_path / name).write_bytes((files("antbench.config") / "templates" / name).read_bytes())
    assert "in order" in run("jig", "check", "plan.toml", "--bench", "bench.toml").stdout
    piped = "\ufeff" + "\r\n\r\n".join(AWKWARD_SERIALS)
    announced = outcomes(run(*RUN, "bench.toml", "--json", stdin=piped.encode()))
    assert announced == [(serial, "pass") for serial in AWKWARD_SERIALS]
    listed = run_json("results", "list", "--db", "x.db")
    assert [(each["serial"], each["outcome"]) for each in listed] == announced
    table = run("results", "list", "--db", "x.db").stdout
    assert all(serial in table for serial in (*AWKWARD_SERIALS, "SIMULATED"))
    assert run_json("results", "show", "007", "--db", "x.db")["serial"] == "007"
    assert run_json("results", "stats", "--db", "x.db")["first_pass_yield_pct"] == 100
    assert run("results", "export", "--db", "x.db").stdout.count("\n") == 1 + len(announced)


def test_a_failure_exits_with_1_and_says_why(run, tmp_path):
    write_plan(tmp_path)
    bench = write_bench(tmp_path, "[simulation]\ner = 4.8")
    result = run(*RUN, bench, "--serial", "A", "--junit", "out.xml", code=1)
    assert result.stdout.startswith("FAIL    A  (SIMULATED)  frequency 2.3")
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["1", "1", "0"]
    assert "is below 2.41 GHz" in suite.find("testcase/failure").get("message")
    run("results", "rejudge", "--db", "x.db", "--target", "target.toml", code=1)


def test_a_refused_serial_is_skipped_and_shows_in_junit(run, tmp_path):
    write_plan(tmp_path, "serial_pattern = 'SN\\d+'")
    piped = b"SN1\nwrong\nSN\x01\xff\nSN2\n"
    result = run(*RUN, "sim", "--json", "--junit", "out.xml", stdin=piped, code=2)
    assert (
        outcomes(result) == whole_records(tmp_path / "x.db") == [("SN1", "pass"), ("SN2", "pass")]
    )
    assert "'wrong' does not fit" in result.stderr
    assert ElementTree.parse(tmp_path / "out.xml").getroot().get("errors") == "2"


def test_junit_cannot_replace_the_database(run, tmp_path):
    write_plan(tmp_path)
    run(*RUN, "sim", "--serial", "A")
    run(*RUN, "sim", "--serial", "B", "--junit", "x.db", code=2)
    assert whole_records(tmp_path / "x.db") == [("A", "pass")]


def test_no_serial_is_no_success(run, tmp_path):
    write_plan(tmp_path)
    assert "No serial" in run(*RUN, "sim", stdin="", code=2).stderr


def test_an_absent_analyser_is_an_error_and_stops_the_line(run, tmp_path):
    write_plan(tmp_path, "stop.consecutive_errors = 2")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        resource = f"TCPIP0::127.0.0.1::{deaf.getsockname()[1]}::SOCKET"
        bench = write_bench(tmp_path, f"instruments.vna.resource = '{resource}'")
        result = run(*RUN, bench, "--json", "--junit", "out.xml", stdin="A\nB\nC\n", code=3)
    assert outcomes(result) == [("A", "error"), ("B", "error")]
    assert "The line is stopped" in result.stderr
    assert ElementTree.parse(tmp_path / "out.xml").getroot().get("errors") == "3"


@pytest.mark.parametrize(
    ("piped", "code", "expected"),
    [
        ("A\n\nB\n\n", 0, [("A", "pass"), ("B", "pass")]),
        ("A\nB\nC\n", 3, [("A", "error")]),
        ("A\n", 130, [("A", "aborted")]),
    ],
)
def test_a_piped_serial_never_answers_a_prompt(run, tmp_path, piped, code, expected):
    write_plan(tmp_path, steps=PROMPTING)
    with serve(make_device("vna", "pna", World())) as server:
        result = run(*RUN, bench_at(tmp_path, server), "--json", stdin=piped, code=code)
    assert outcomes(result) == expected


@pytest.mark.parametrize("suffix", ["\r", "\n", "\r\n", "\t"])
def test_a_scanner_s_port_may_be_piped_in(run, tmp_path, suffix):
    write_plan(tmp_path)
    piped = suffix.join(("A", "0109506000134352\x1d21B", "")).encode()
    announced = outcomes(run(*RUN, "sim", "--json", stdin=piped))
    assert announced == [("A", "pass"), ("(01)09506000134352(21)B", "pass")]


@pytest.mark.parametrize("command", ["list", "stats", "export"])
def test_an_empty_selection_warns(run, tmp_path, command):
    write_plan(tmp_path)
    run(*RUN, "sim", "--serial", "A", "--lot", "L1")
    assert "No record" not in run("results", command, "--db", "x.db", "--lot", "L1").stderr
    said = run("results", command, "--db", "x.db", "--lot", "l1").stderr
    assert "No record has the lot 'l1'. The newest have 'L1'." in " ".join(said.split())


def test_a_dash_is_standard_output(run, tmp_path):
    write_plan(tmp_path)
    db = ("--db", "dash.db")
    tested = run("jig", "run", "plan.toml", "--bench", "sim", *db, "--junit", "-", stdin="A\nB\n")
    assert ElementTree.fromstring(tested.stdout).get("tests") == "2"
    assert run("results", "export", *db, "--out", "-").stdout.count("\n") == 3
    one = (*db, "--serial", "A", "--out", "-", "--format")
    assert "# Hz S RI".lower() in run("results", "export", *one, "touchstone").stdout.lower()
    assert "Test certificate A" in run("results", "certificate", *one, "html").stdout
    assert "not standard output" in run("results", "certificate", *db, "--out", "-", code=2).stderr
    assert not (tmp_path / "-").exists()
