import random
import tomllib

import pytest
from pytest import approx

from antbench.config.starter import TEMPLATES
from antbench.config.target import load_target
from tests.support.editors import answer, draft, opened
from tests.support.page import SWEEP, refusal, started, swept, topic

WIFI = {"band": "wifi2.4", "return_loss": "10 dB"}
RICH = """
Name = "two bands"
Return-Loss = { min = 8, max = "35 dB" }
frequency = 2,44 GHz
beamwidth = { min = "60 deg", max = "100 deg" }
optional = ["beamwidth", "limit_table"]
guard_factor = 2
[uncertainty]
gain = "0.5 dB"
[[band]]
name = "ism5.8"
vswr = 2
side_lobe_level = "-12 dB"
[[band]]
name = "mask"
limit_table = 'masks\\wide.csv'
"""


@pytest.fixture
def rich(data):
    (data / "masks").mkdir()
    (data / "masks/wide.csv").write_text("Frequency (MHz), Return loss (dB)\n2400,6\n2500,8\n")
    (data / "rich.toml").write_text(RICH)
    return data / "rich.toml"


def test_a_new_target_is_an_ordinary_file_and_live_uses_it_at_once(client, data):
    form = draft(WIFI, {"frequency": "2.44GHz", "vswr": "1.5"}, file_name="mine", name='<b>"x"\n#')
    assert answer(client, "target/save", **form)["file"] == "mine.toml"
    assert tomllib.loads((data / "mine.toml").read_text()) == {
        "version": 1,
        "name": '<b>"x"\n#',
        "band": [WIFI, {"frequency": "2.44GHz", "vswr": 1.5}],
    }
    assert topic(client, "target")["file"] == "mine.toml"
    assert swept(client, start="2.3GHz", stop="2.6GHz", points=61)["judgement"]["verdict"] == "fail"
    assert answer(client, "target/check", **form)["judgement"]["verdict"] == "fail"


def test_limits_are_drawn_and_judged_over_a_file(client, data):
    (data / "a.s1p").write_bytes(SWEEP)
    band = {"frequency": "2.4GHz", "vswr": "2", "tolerance": "1%", "bandwidth": "10MHz"}
    found = answer(client, "target/check", **draft(band), sweep="a.s1p")
    assert found["lines"] == [[2.4e9, 2.4e9, approx(9.542, abs=1e-3)]]
    assert found["windows"] == [approx([2.376e9, 2.424e9])]
    assert found["widths"] == [approx([2.395e9, 2.405e9, 9.5424], rel=1e-5)]
    assert found["sweep"]["return_loss_db"] == [2, 20, 2]
    assert not list(data.glob("*.toml"))


def test_a_band_that_is_half_typed_is_pointed_out_and_nothing_is_judged(client, data):
    (data / "a.s1p").write_bytes(SWEEP)
    form = draft(WIFI, {"frequency": "2.44", "vswr": "2"}, file_name="x")
    found = answer(client, "target/check", **form, sweep="a.s1p")
    assert [(each["part"], each["key"]) for each in found["problems"]] == [(1, "frequency")]
    assert (found["lines"], found["judgement"]) == ([[2.4e9, 2.4835e9, 10]], None)
    assert "needs a unit" in refusal(client.post("/api/target/save", json=form))
    assert not (data / "x.toml").exists()


def test_every_band_on_offer_is_one_that_needs_no_warning(client):
    names = [band["name"] for band in topic(client, "choices")["bands"]]
    assert {"2m-eu", "lora-us", "wifi2.4"} < set(names)
    found = answer(client, "target/check", **draft(*({"band": n, "vswr": "2"} for n in names)))
    assert (len(found["lines"]), found["problems"], found["warnings"]) == (len(names), [], [])


def test_an_edit_keeps_every_key_that_the_form_does_not_show(client, rich):
    before, shown = load_target(rich).limits, answer(client, "target/open", file="rich.toml")
    assert shown["kept"] == ["guard_factor", "uncertainty"]
    assert [part["locked"] for part in shown["parts"]] == [["return_loss"], [], []]
    form = opened(client, "target", "rich.toml")
    form["fields"]["name"] = "renamed"
    answer(client, "target/save", **form)
    after = load_target(rich)
    assert (after.name, after.limits.snapshot()) == ("renamed", before.snapshot())


def test_each_band_takes_its_hidden_keys_along_however_they_are_ordered(client, rich):
    before, chance = {each.name: each for each in load_target(rich).limits.each}, random.Random(1)
    for round_ in range(6):
        form = opened(client, "target", "rich.toml")
        parts = chance.sample(form["parts"], chance.randint(1, 3))
        fields = {"optional": ""}
        answer(
            client, "target/save", **form | {"parts": parts, "fields": fields, "name": f"{round_}"}
        )
        starts = {-1: ("return_loss", "beamwidth"), 0: "ism5.8.", 1: "mask."}
        kept = {n for n in before for part in parts if n.startswith(starts[part["origin"]])}
        limits = load_target(rich.with_name(f"{round_}.toml")).limits.each
        assert {(e.name, e.minimum, e.maximum) for e in limits} == {
            (name, before[name].minimum, before[name].maximum) for name in kept
        }


def test_a_second_band_can_join_one_that_is_named_at_the_top(client, data):
    (data / "t.toml").write_text('band = "ism868"\nvswr = 2\nports = [1]\n')
    form = opened(client, "target", "t.toml")
    form["parts"].append({"fields": WIFI})
    answer(client, "target/save", **form)
    matches = load_target(data / "t.toml").limits.matches
    assert [(each.segments[0][0], each.port) for each in matches] == [(863e6, 1), (2.4e9, 1)]


def test_a_copy_in_another_folder_still_finds_its_limit_table(client, rich, data):
    (data / "masks/t.toml").write_text('limit_table = "wide.csv"\n')
    answer(client, "target/save", **opened(client, "target", "masks/t.toml") | {"name": "copy"})
    assert tomllib.loads((data / "copy.toml").read_text())["limit_table"] == "masks/wide.csv"


def test_comments_and_changes_made_elsewhere_are_never_lost(client, data):
    path, text = data / "t.toml", (TEMPLATES / "target.toml").read_text("utf-8")
    path.write_text(text, "utf-8")
    form = opened(client, "target", "t.toml")
    answer(client, "target/save", **form)
    assert (path.read_text("utf-8"), list(data.glob("*.bak"))) == (text, [])

    form["parts"][0]["fields"]["return_loss"] = "12 dB"
    assert "t.toml.bak" in answer(client, "target/save", **form)["notes"][0]
    assert (data / "t.toml.bak").read_text("utf-8") == text
    assert tomllib.loads(path.read_text("utf-8")) == tomllib.loads(text) | {"return_loss": "12 dB"}
    assert "has changed" in refusal(client.post("/api/target/save", json=form))


def test_no_other_file_is_replaced_and_none_is_written_outside(client, data):
    (data / "bench.toml").write_text(bench := '[instruments]\nmax_level = "0 dBm"\n')
    form = draft(WIFI, file_name="bench")
    assert "exists" in refusal(client.post("/api/target/save", json=form))
    assert "unknown" in refusal(client.post("/api/target/save", json=form | {"file": "bench.toml"}))
    assert "no field" in refusal(client.post("/api/target/check", json=draft({"limit_table": "x"})))
    assert answer(client, "target/save", **form | {"name": "../up"})["file"] == "_._up.toml"
    assert (data / "bench.toml").read_text() == bench
    assert not list(data.parent.glob("*.toml"))


def test_the_target_that_the_server_started_with_is_saved_as_a_copy(data):
    (outside := data.parent / "t.toml").write_text(text := 'band = "wifi2.4"\nvswr = 2\n')
    with started(target=load_target(outside)) as client:
        revision = answer(client, "target/open", started=True)["revision"]
        parts = [{"origin": -1, "fields": {"vswr": "3"}}]
        answer(client, "target/save", started=True, revision=revision, parts=parts, name="t")
    assert outside.read_text() == text
    assert load_target(data / "t.toml").limits.matches[0].maximum == 3
