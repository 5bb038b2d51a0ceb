"""Simulated and recalled results with known answers. See tests/reference/README.md."""

import json
from pathlib import Path

REFERENCE = Path(__file__).resolve().parents[1] / "reference"


def known_answers(name):
    return json.loads((REFERENCE / f"{name}.json").read_text(encoding="utf-8"))
