"""Attempts as JUnit XML, which CI servers read."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from antbench.measure.record import Attempt
from antbench.report.results import HELD

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TAGS = {"fail": "failure", "error": "error", "aborted": "error"}


def junit_xml(
    name: str, attempts: Sequence[Attempt], problems: Sequence[tuple[str, str]] = ()
) -> str:
    """`problems` are named errors that have no record, such as a refused serial."""
    root = ElementTree.Element("testsuites")
    suite = _add(root, "testsuite", name=name)
    for attempt in attempts:
        marks = (attempt.product, attempt.variant, "SIMULATED" if attempt.simulated else "")
        seconds = max((attempt.finished_at - attempt.started_at).total_seconds(), 0.0)
        group = ".".join(filter(None, marks))
        case = _add(suite, "testcase", name=attempt.serial, classname=group, time=f"{seconds:.3f}")
        if tag := _TAGS.get(attempt.outcome):
            _add(case, tag, type=attempt.outcome, message=attempt.reason)
        elif attempt.held:
            _add(case, "error", type="held", message=HELD)
    for subject, message in problems:
        case = _add(suite, "testcase", name=subject, classname=name, time="0")
        _add(case, "error", type="error", message=message)
    total_s = sum(float(case.attrib["time"]) for case in suite)
    totals = {
        "tests": str(len(suite)),
        "failures": str(len(suite.findall("*/failure"))),
        "errors": str(len(suite.findall("*/error"))),
        "time": f"{total_s:.3f}",
    }
    root.attrib.update(totals)
    suite.attrib.update(totals, skipped="0")
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add(parent: ElementTree.Element, tag: str, **attributes: str) -> ElementTree.Element:
    clean = {key: _NOT_XML.sub("\ufffd", text) for key, text in attributes.items()}
    return ElementTree.SubElement(parent, tag, clean)
