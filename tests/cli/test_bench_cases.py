"""The worked cases of untidy benches and real boards in the shared folder."""

import json
from pathlib import Path

import pytest

from tests.support.cases import misses


@pytest.mark.parametrize("folder", ["setups", "boards"])
def test_every_case_is_right(folder, shared, monkeypatch):
    monkeypatch.chdir(shared / "cases" / folder)
    cases = json.loads(Path("cases.json").read_text(encoding="utf-8"))
    assert cases
    assert {case["args"]: found for case in cases if (found := misses(case))} == {}
