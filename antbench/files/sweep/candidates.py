"""The traces that a file offers, and the choice of one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from antbench.analysis.trace import Trace
from antbench.errors import InputError

TraceKind = Literal["reflection", "transmission"]
_USUAL: dict[TraceKind, str] = {"reflection": "S11", "transmission": "S21"}
_MAX_LISTED = 12


@dataclass(frozen=True)
class Candidate:
    label: str
    ports: tuple[int, int] | None
    """(2, 1) for S21; None where the file does not name the parameter."""
    load: Callable[[], Trace]
    """Gives the rows as they stand in the file: perhaps unsorted, repeated or NaN."""

    @property
    def parameter(self) -> str | None:
        return parameter_name(*self.ports) if self.ports else None

    def may_be(self, kind: TraceKind) -> bool:
        return self.ports is None or (self.ports[0] == self.ports[1]) == (kind == "reflection")


def parameter_name(to_port: int, from_port: int) -> str:
    return f"S{to_port}{',' if max(to_port, from_port) > 9 else ''}{from_port}"


def usual_parameter(kind: TraceKind) -> str:
    return _USUAL[kind]


def choose(
    offered: Sequence[Candidate], kind: TraceKind, wanted: str | None, name: str
) -> Candidate:
    """The trace that `wanted` names, or else the one S11 (S21 for a transmission)."""
    fitting = [candidate for candidate in offered if candidate.may_be(kind)]
    if not fitting:
        other = "transmission" if kind == "reflection" else "reflection"
        labels = ", ".join(candidate.label for candidate in offered[:_MAX_LISTED])
        raise InputError(
            f"{name} holds only {other} data ({labels}), and no {kind}. "
            f"Measure or export {_USUAL[kind]}."
        )
    if wanted is None:
        matching = [candidate for candidate in fitting if candidate.parameter == _USUAL[kind]]
        if not any(candidate.ports for candidate in offered):
            matching = fitting
        problem = (
            f"is ambiguous: it offers {len(matching)} {kind} traces"
            if matching
            else f"holds no {_USUAL[kind]}"
        )
    else:
        matching = _named(fitting, wanted)
        problem = f"has {'several' if matching else 'no'} {kind} traces that match '{wanted}'"
    if len(matching) == 1:
        return matching[0]
    raise InputError(
        f"{name} {problem}. Choose with --trace, by number or name: {listed(fitting)}."
    )


def listed(candidates: Sequence[Candidate]) -> str:
    shown = [f"{n} = {each.label}" for n, each in enumerate(candidates[:_MAX_LISTED], start=1)]
    more = len(candidates) - len(shown)
    return "; ".join(shown) + (f"; and {more} more" if more else "")


def _named(candidates: Sequence[Candidate], wanted: str) -> list[Candidate]:
    typed = re.sub(r"^port ?(?=[0-9]+$)", "", wanted.strip().lower())
    if re.fullmatch(r"[0-9]{1,6}", typed) and 1 <= int(typed) <= len(candidates):
        return [candidates[int(typed) - 1]]
    as_parameter = "S" + re.sub(r"[s,_()\[\] ]", "", typed)
    as_words = re.compile(rf"(?<![a-z0-9.]){re.escape(_bare(typed))}(?![a-z0-9]|\.\d)")
    tests: tuple[Callable[[Candidate], object], ...] = (
        lambda candidate: (candidate.parameter or "").replace(",", "") == as_parameter,
        lambda candidate: candidate.label.lower() == typed,
        lambda candidate: typed and as_words.search(_bare(candidate.label.lower())),
    )
    return next((found for test in tests if (found := list(filter(test, candidates)))), [])


def _bare(text: str) -> str:
    """Without the quotes that a shell would have taken from what was typed."""
    return re.sub("['\"]", "", text)
