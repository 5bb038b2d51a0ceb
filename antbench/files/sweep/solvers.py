"""Which solver, if any, wrote a file, from the comments at its top."""

import re
from collections.abc import Sequence

_NAMES = {
    "CST": r"CST",
    "HFSS": r"HFSS|Anso?ft|Ansys",
    "FEKO": r"(?:Altair )?FEKO",
    "openEMS": r"openEMS",
    "Sonnet": r"Sonnet",
    "Momentum": r"(?:ADS )?Momentum",
    "EMPro": r"EMPro",
    "AWR": r"AWR|Microwave Office|AXIEM",
    "COMSOL": r"COMSOL",
    "XFdtd": r"XFdtd",
    "IE3D": r"IE3D|Zeland",
    "WIPL-D": r"WIPL-?D",
    "Empire": r"Empire XPU|Empire XCcel",
    "Qucs": r"Qucs",
    "EZNEC": r"EZNEC",
    "NEC-2": r"4nec2|x?nec2c|NEC-?2",
    "MMANA": r"MMANA",
}
# A name alone proves nothing: a measured file may say `to compare with CST`.
_WRITTEN_BY = (
    r"\b(?:generated|exported|created|written|simulated|produced|computed|solved|file|data)"
    r" (?:by|from|with|in|using):? (?:the )?(?:{0})\b"
    r"|^\W*(?:{0})(?:[:,]? (?:v(?:er\w*)?\.? ?|[A-Z]\.)?\d| (?:Studio|Microwave|Data File|Corp"
    r"|Multiphysics|Electronics|Design Env|Pro\b))"
)
_OTHER_SIGNATURES = {"ADS": r"Network Data from \S+ block", "COMSOL": r"^\W*Version\W+COMSOL"}
_MEASURED = re.compile(r"\bmeasured\b(?<!not measured)|\bcompar|\bVNA\b|network analy", re.I)
_ANY_NAME = re.compile("|".join([*_NAMES.values(), "Network Data"]), re.IGNORECASE)
_LINES_SEARCHED = 40


def says_measured(text: str) -> bool:
    return bool(_MEASURED.search(text))


def solver_named(comments: Sequence[str]) -> str | None:
    """None where there is doubt, since a solver's export is given no error bounds."""
    lines = [line[:300] for line in comments[:_LINES_SEARCHED]]
    naming = [line for line in lines if _ANY_NAME.search(line)]
    if not naming or any(map(says_measured, lines)):
        return None
    patterns = [(solver, _WRITTEN_BY.format(names)) for solver, names in _NAMES.items()]
    for solver, pattern in (*patterns, *_OTHER_SIGNATURES.items()):
        if any(re.search(pattern, line, re.IGNORECASE) for line in naming):
            return solver
    return None
