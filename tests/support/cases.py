"""Runs a `cases.json` of the shared folder: a command, and what its JSON must hold."""

import json
import re
import shlex

import numpy as np
from click.testing import CliRunner

from antbench.cli.main import cli


def misses(case):
    """What a case gets wrong, when run in the current folder."""
    result = CliRunner().invoke(cli, [*shlex.split(case["args"]), "--json"])
    if result.exit_code != case.get("exit", result.exit_code) or not result.stdout:
        return [f"exit code {result.exit_code}: {result.output[-400:]}"]
    printed = json.loads(result.stdout)
    found = {path: _value_at(printed, path) for path in case["expect"]}
    return [
        f"{path} is {found[path]}, not {wanted}"
        for path, wanted in case["expect"].items()
        if not _holds(found[path], wanted, result.stderr)
    ]


def _value_at(printed, path):
    for key in path.split("."):
        if "error" in printed and key not in printed:
            raise AssertionError(printed["error"])
        printed = printed[int(key) if key.isdigit() else key]
    return printed


def _holds(found, wanted, warnings):
    match wanted:
        case {"kinds": kinds}:
            return set(kinds) <= {caution["kind"] for caution in found}
        case {"withheld_or": right}:
            return found is None or _holds(found, right, warnings)
        case {"warned_or": right, "words": words}:
            return _holds(found, right, warnings) or bool(re.search(words, warnings))
        case [value, tolerance]:
            return found is not None and np.linalg.norm(np.subtract(found, value)) <= tolerance
    return found == wanted
