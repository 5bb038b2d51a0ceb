from importlib.resources import files

import pytest

from antbench.config.plan import load_plan
from antbench.config.serials import checked_text
from antbench.errors import InputError
from antbench.jobs.jig import Jig, check_jig
from tests.support.jig import SWEEP, TARGET, write_bench, write_plan
from tests.support.records import AWKWARD_SERIALS

GAIN = TARGET + 'realized_gain = "1 dBi"\n'
BEAM = TARGET + 'beamwidth = { min = "60 deg", max = "110 deg" }\n'
VARIANTS = """
[variants.eu]
serial_pattern = 'EU\\d+|BOTH'
[variants.us]
serial_pattern = 'US\\d+|BOTH'
"""


@pytest.mark.parametrize(
    ("plan", "complaint"),
    [
        ({"steps": ""}, "measure nothing"),
        ({"steps": '{ kind = "swep" }'}, "Did you mean 'sweep'"),
        ({"steps": '{ kind = "sweep", message = "x" }'}, r"steps\[0\]: a sweep has no 'message'"),
        ({"steps": '{ kind = "sweep", start = 2.3, stop = 2.6 }'}, "needs a unit"),
        ({"steps": '{ kind = "sweep", start = "2 GHz" }'}, "give start and stop"),
        ({"steps": '{ kind = "sweep", start = "3 GHz", stop = "2 GHz" }'}, "above the stop"),
        ({"steps": '{ kind = "sweep", start = "2 GHz", stop = "2.45 GHz" }'}, "need 2.41 GHz to"),
        ({"steps": '{ kind = "sweep", power = "20 dBm" }'}, "above this bench's limit"),
        ({"steps": f"{SWEEP}, {SWEEP}"}, "second sweep"),
        ({"steps": SWEEP + ', { kind = "prompt" }'}, "message or a question"),
        ({"steps": SWEEP + ', { kind = "prompt", question = "Clean?" }'}, "go together"),
        ({"steps": SWEEP + ', { kind="prompt", question="?", name="frequency" }'}, "two checks"),
        ({"steps": SWEEP + ', { kind = "pattern", step = "0 deg" }'}, "step"),
        ({"steps": SWEEP + ', { kind = "pattern", planes = [] }'}, "planes is empty"),
        ({"target": GAIN}, "need a gain step"),
        ({"target": BEAM}, "need a pattern step"),
        (
            {"target": GAIN, "steps": SWEEP + ', { kind = "gain", frequencies = ["2.5 GHz"] }'},
            "the gain step covers",
        ),
        (
            {"target": BEAM, "steps": SWEEP + ', { kind = "pattern", frequencies = ["2.9 GHz"] }'},
            "needs a pattern at 2.44 GHz",
        ),
        ({"target": TARGET + "axial_ratio = 3", "steps": SWEEP + ',{kind="pattern"}'}, "co-polar"),
        ({"target": "return_los = 10"}, r"target\.toml.*return_loss"),
        ({"rest": "serial_pattern = '(SN'"}, "no regular expression"),
        ({"rest": "[stop]\nconsecutive_failure = 3"}, "Did you mean 'consecutive_failures'"),
        ({"rest": "[stop]\nconsecutive_failures = 0"}, "consecutive_failures"),
        ({"rest": '[variants.eu]\ntarget = "absent.toml"'}, r"absent\.toml"),
        ({"rest": VARIANTS + '[golden]\nserial = "G"'}, "golden.variant is missing"),
        ({"rest": '[golden]\nserial = "G"\nreference = "absent.s1p"'}, r"absent\.s1p"),
        ({"rest": "version = 2"}, "Upgrade"),
    ],
)
def test_a_faulty_plan_is_refused_before_anything_is_opened(tmp_path, plan, complaint):
    with pytest.raises(InputError, match=complaint) as caught:
        Jig(write_plan(tmp_path, **plan), bench="sim", db=tmp_path / "x.db")
    assert "plan.toml" in str(caught.value)
    assert not (tmp_path / "x.db").exists()


@pytest.mark.parametrize(
    ("step", "complaint"),
    [("pattern", "needs a positioner"), ("gain", "needs standard_gain")],
)
def test_the_bench_must_have_what_the_plan_needs(tmp_path, step, complaint):
    bench = write_bench(tmp_path, "[instruments]\nvna.resource = 'TCPIP0::127.0.0.1::1::SOCKET'")
    with pytest.raises(InputError, match=complaint):
        check_jig(write_plan(tmp_path, steps=f'{SWEEP}, {{ kind = "{step}" }}'), bench=bench)


def test_the_serial_or_a_choice_picks_the_variant(tmp_path):
    plan = load_plan(write_plan(tmp_path, VARIANTS))
    assert [plan.variant_of(serial).name for serial in ("EU1", "US1")] == ["eu", "us"]
    assert plan.variant_of("BOTH", "us").name == "us"
    for serial, chosen, complaint in (
        ("BOTH", None, "--variant"),
        ("EU1x", None, "does not fit"),
        ("EU1", "us", "does not fit"),
        ("EU1", "jp", "eu, us"),
    ):
        with pytest.raises(InputError, match=complaint):
            plan.variant_of(serial, chosen)


def test_the_template_is_valid_with_every_comment_made_live(tmp_path):
    templates = files("antbench.config") / "templates"
    for name in ("target.toml", "target-eu.toml"):
        (tmp_path / name).write_bytes((templates / "target.toml").read_bytes())
    _, body = (templates / "plan.toml").read_text(encoding="utf-8").split("version = 1")
    live = [line.removeprefix("# ") for line in body.splitlines() if "in this order" not in line]
    (tmp_path / "plan.toml").write_text("\n".join(live), encoding="utf-8")
    commands = dict.fromkeys(("clamp", "on_pass"), print)
    assert len(check_jig(tmp_path / "plan.toml", commands=commands).variants["eu"].steps) == 5


def test_serials_are_kept_as_typed_but_for_what_cannot_be_seen():
    assert tuple(checked_text(each, "serial") for each in AWKWARD_SERIALS) == AWKWARD_SERIALS
    assert checked_text("\ufeff e\u0301-1\r\n", "serial") == "\xe9-1"


@pytest.mark.parametrize("serial", ["a\0b", "a\x1b[2J", "a\nb", "a\udcff", "x" * 201, 7])
def test_a_garbled_serial_is_refused(serial):
    with pytest.raises(InputError) as caught:
        checked_text(serial, "serial")
    assert str(caught.value).isprintable()


def test_names_are_spelled_as_scanned_ones_are(tmp_path):
    (tmp_path / "target.toml").write_text(TARGET, encoding="utf-8")
    names = 'name = " Cafe\u0301"\ngolden.serial = "E\u03011 "\n'
    plan = tmp_path / "plan.toml"
    plan.write_text(f'{names}target = "target.toml"\nsteps = [{SWEEP}]', encoding="utf-8")
    loaded = load_plan(plan)
    assert (loaded.name, loaded.file.golden.serial) == ("Caf\u00e9", "\u00c91")
