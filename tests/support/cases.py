"""Runs a `cases.json` of the shared folder: a command, and what its JSON must hold."""

import json
import re
import shlex

import numpy as np
from click.testing import CliRunner

from antbench.cli.main import cli


def cases_in(folder):
    cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
    assert cases
    return cases


def misses(case):
    """What a case gets wrong, when run in the current folder."""
    result = CliRunner().invoke(cli, [*shlex.split(case["args"]), "--json"])
    # Without `exit`, a case may pass or fail its limits, but must not be refused.
    is_expected = result.exit_code == case["exit"] if "exit" in case else result.exit_code < 2
    if not is_expected or "failed unexpectedly" in result.output:
        return [f"exit code {result.exit_code}: {result.output[-400:]}"]
    if not case["expect"]:
        return []
    printed = json.loads(result.stdout)
    found = {path: _value_at(printed, path) for path in case["expect"]}
    return [
        f"{path} is {found[path]}, not {wanted}"
        for path, wanted in case["expect"].items()
        if not _holds(found[path], wanted, printed, result.stderr)
    ]


def _value_at(printed, path):
    for key in path.split("."):
        if "error" in printed and key not in printed:
            raise AssertionError(printed["error"])
        printed = printed[int(key) if key.isdigit() else key]
    return printed


def _holds(found, wanted, printed, warnings):
    match wanted:
        case {"kinds": kinds}:
            return set(kinds) <= {caution["kind"] for caution in found}
        case {"withheld_or": right}:
            return found is None or _holds(found, right, printed, warnings)
        case {"warned_or": right, "words": words}:
            return _holds(found, right, printed, warnings) or bool(re.search(words, warnings))
        case {"covers": truth, "within": path}:
            half_width = _value_at(printed, path)
            is_said = "or_words" in wanted and re.search(wanted["or_words"], warnings)
            return bool(is_said) or (
                half_width is not None and _holds(found, [truth, half_width], printed, warnings)
            )
        case {"at_least": least}:
            return found is not None and found >= least
        case [value, tolerance]:
            return found is not None and np.linalg.norm(np.subtract(found, value)) <= tolerance
    return found == wanted
