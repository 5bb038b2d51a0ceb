"""A plan that came through the page never runs a program."""

import json
import sys

import pytest

from antbench.config.plan import load_plan
from antbench.errors import InputError
from tests.support.jig import write_plan
from tests.support.page import carried_out, refusal, started

RUN = json.dumps([sys.executable, "-ISc", "open('ran', 'w')"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "text", [f"[on_pass]\nrun = {RUN}", f'variants.a.steps = [{{ "r\\u0075n" = {RUN} }}]']
)
def test_an_upload_with_a_command_is_refused(client, data, text, encoding):
    answer = client.put("/api/files/plan.txt", content=text.encode(encoding))
    assert "runs programs" in refusal(answer)
    assert not (data / "plan.txt").exists()


def test_only_a_plan_outside_the_data_folder_runs_programs(data):
    inside, outside = (
        load_plan(write_plan(at, f"on_pass.run = {RUN}")) for at in (data, data.parent)
    )
    with pytest.raises(InputError, match="data folder"):
        started("sim", plan=inside)
    with started("sim", plan=outside) as client:
        assert carried_out(client, "jig/test", "jig", serial="A")["outcome"] == "pass"
    assert (data.parent / "ran").exists()
