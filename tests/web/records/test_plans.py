import json
import sys
import tomllib

import pytest

from antbench.config.plan import load_plan
from tests.support.editors import answer, draft, opened
from tests.support.jig import TARGET, write_plan
from tests.support.page import carried_out, refusal, started, swept, topic

SWEEP = {"kind": "sweep", "start": "2.3 GHz", "stop": "2.6 GHz", "points": "61"}
RUN = json.dumps([sys.executable, "-ISc", "open('ran', 'w')"])
OF_SWEEP = '{ kind = "sweep", start = "2.3 GHz", stop = "2.6 GHz", points = 61 }'


@pytest.fixture(autouse=True)
def target(data):
    (data / "target.toml").write_text(TARGET)


def new_plan(*steps, **fields):
    return draft(*steps, file_name="plan", **{"name": "mine", "target": "target.toml"} | fields)


def outcome(client, serial):
    run = carried_out(client, "jig/test", "jig", serial=serial)
    return run.get("outcome") or run["error"]


def test_a_saved_plan_is_used_at_once_and_after_a_restart(data):
    with started("sim") as client:
        assert "needs a plan" in outcome(client, "A1")
        fields = {"serial_pattern": r"A\d", "retry.on_fail": "1", "stop.skip_after_failure": "true"}
        answer(client, "plan/save", **new_plan(SWEEP, **fields))
        assert outcome(client, "A1") == "pass"
        assert "does not fit" in outcome(client, "B1")
    file = load_plan(data / "plan.toml").file
    assert (file.retry.on_fail, file.stop.skip_after_failure, file.steps[0].points) == (1, True, 61)
    with started("sim") as client:
        assert "the plan plan.toml" in topic(client, "notice")["restored"]
        assert topic(client, "jig")["plan"] == "mine"
    with started("sim", plan=load_plan(write_plan(data.parent)), named=("plan",)) as client:
        assert topic(client, "jig")["plan"] == "patch"


def test_new_limits_reach_the_jig_and_start_a_new_run_but_end_no_stop(client):
    answer(client, "plan/save", **new_plan(SWEEP, **{"stop.consecutive_failures": "1"}))
    assert outcome(client, "A") == "pass"

    def ask_for(level):
        form = opened(client, "target", "target.toml")
        form["parts"][0]["fields"]["return_loss"] = level
        return answer(client, "target/save", **form)["notes"]

    assert "from the next unit" in ask_for("40 dB")[0]
    assert topic(client, "jig")["recent"] == []
    assert outcome(client, "B") == "fail"
    ask_for("8 dB")
    assert "failed in a row" in outcome(client, "C")
    carried_out(client, "jig/resume", "jig")
    assert outcome(client, "C") == "pass"


def test_a_new_plan_starts_with_the_span_and_the_cable_of_live(client):
    swept(client, start="2.3GHz", stop="2.6GHz", points=61)
    answer(client, "live/cable", port_extension="120 ps")
    (step,) = answer(client, "plan/open")["parts"]
    assert step["fields"] == SWEEP | {"port_extension": "120 ps"}
    answer(client, "plan/save", **new_plan(step["fields"]))
    assert load_plan("plan.toml").file.steps[0].port_extension_s == 120e-12


def test_a_plan_outside_the_folder_is_said_to_keep_its_limits(data):
    plan = write_plan(data.parent)
    plan.write_text(plan.read_text().replace("target.toml", "data/target.toml"))
    with started("sim", plan=load_plan(plan)) as client:
        form = opened(client, "target", "target.toml")
        form["parts"][0]["fields"]["return_loss"] = "9 dB"
        assert "OLD LIMITS" in answer(client, "target/save", **form)["notes"][0]


def test_an_edit_keeps_what_the_form_does_not_show(client, data):
    rest = """
        retry = { on_fail = 1 }
        Stop = { uncalibrated = false, consecutive_errors = 2 }
        fixture = { when_empty = "ask" }
        variants."EU-West" = { serial_pattern = 'E.*' }
    """
    steps = OF_SWEEP.replace("}", ', power = "-20 dBm" }, { kind = "Prompt", message = "Go" }')
    write_plan(data, rest, steps=steps)
    form = opened(client, "plan", "plan.toml")
    form["fields"] |= {"stop.consecutive_errors": "", "retry.on_fail": ""}
    form["parts"].reverse()
    assert answer(client, "plan/save", **form)["kept"] == [
        "stop.uncalibrated",
        "fixture",
        "variants",
    ]
    assert tomllib.loads((data / "plan.toml").read_text()) == {
        **{"version": 1, "name": "patch", "target": "target.toml"},
        "stop": {"uncalibrated": False},
        "fixture": {"when_empty": "ask"},
        "variants": {"EU-West": {"serial_pattern": "E.*"}},
        "steps": [{"kind": "prompt", "message": "Go"}, SWEEP | {"points": 61, "power": "-20 dBm"}],
    }


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (new_plan(SWEEP | {"stop": "2.4 GHz"}), "The sweep step covers"),
        (new_plan(SWEEP, {"kind": "prompt"}), "Step 2: a prompt"),
        (new_plan(SWEEP | {"start": "2.3"}), "Step 1, start"),
        (new_plan(SWEEP, target=""), "Choose the target"),
        (new_plan(SWEEP, target="../secret.s1p"), "outside the data folder"),
        (new_plan(SWEEP, target="a\0b"), "null character"),
        (new_plan(SWEEP, {"kind": "command", "name": "x"}), "one of sweep"),
        (new_plan(SWEEP | {"run": RUN}), "no field 'run'"),
        (new_plan(SWEEP, **{"on_pass.run": RUN}), "no field 'on_pass.run'"),
    ],
)
def test_a_plan_that_cannot_run_is_explained_and_not_saved(client, data, form, words):
    assert words in answer(client, "plan/check", **form)["problems"][0]["text"]
    assert words in refusal(client.post("/api/plan/save", json=form))
    assert [path.name for path in data.glob("*.toml")] == ["target.toml"]


def test_typed_text_cannot_become_a_key(client, data):
    message = f'x"\n[on_pass]\nrun = {RUN}\n#'
    answer(client, "plan/save", **new_plan(SWEEP, {"kind": "prompt", "message": message}))
    plan = load_plan(data / "plan.toml")
    assert (plan.programs, plan.file.steps[1].message) == ({}, message.strip())


@pytest.mark.parametrize(
    ("rest", "steps", "words"),
    [
        (f"on_pass.run = {RUN}", OF_SWEEP, "runs programs"),
        ("", f'{OF_SWEEP}, {{ kind = "command", name = "x", RUN = {RUN} }}', "runs programs"),
        (f'variants.a.steps = [{OF_SWEEP}, {{ kind = "command", name = "x" }}]', OF_SWEEP, "runs"),
        ("", OF_SWEEP.replace("}", ', calibration = "../secret.s1p" }'), "outside the data"),
        ('variants.a.steps = [{ kind = "sweep", cable = "../secret.s1p" }]', OF_SWEEP, "outside"),
    ],
)
def test_a_plan_put_in_the_folder_by_hand_reaches_no_further(data, rest, steps, words):
    write_plan(data)
    with started("sim") as client:
        answer(client, "plan", file="plan.toml")
        answer(client, "plan")
        write_plan(data, rest, steps=steps)
        assert words in refusal(client.post("/api/plan", json={"file": "plan.toml"}))
        form = {"file": "plan.toml", "name": "copy", "parts": [{"origin": 0}]}
        assert words in refusal(client.post("/api/plan/save", json=form))
        write_plan(data)
        answer(client, "plan", file="plan.toml")
    write_plan(data, rest, steps=steps)
    with started("sim") as client:
        assert words in topic(client, "notice")["lost"][0]
        assert topic(client, "jig")["plan"] is None
