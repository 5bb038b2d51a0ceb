"""The traces that a file offers, and the choice of one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from antbench.analysis.trace import Trace
from antbench.errors import InputError

TraceKind = Literal["reflection", "transmission"]
_USUAL: dict[TraceKind, str] = {"reflection": "S11", "transmission": "S21"}
_MAX_LISTED = 12
_MAX_UNHEADED_LISTED = 3
_MAX_JUDGED = 50

Ask = Callable[[str, str], InputError]
"""From a problem and advice, the refusal that shows a table's first rows and a way to read it."""


@dataclass(frozen=True)
class ReadOptions:
    kind: TraceKind
    freq_unit: str | None = None
    columns: str | None = None
    axis_start: str | float | None = None
    axis_step: str | float | None = None

    @property
    def gives_axis(self) -> bool:
        return self.axis_start is not None or self.axis_step is not None

    def unused_flags(self) -> tuple[str, ...]:
        """The warning for a file that says itself what they would. One lot may mix formats."""
        flags = {"--columns": self.columns, "--axis-start": self.axis_start}
        given = [
            flag
            for flag, value in (flags | {"--axis-step": self.axis_step}).items()
            if value is not None
        ]
        return (f"The file says what it holds. Not used: {', '.join(given)}.",) if given else ()


@dataclass(frozen=True, eq=False)
class Candidate:
    label: str
    ports: tuple[int, int] | None
    """(2, 1) for S21; None where the file does not name the parameter."""
    load: Callable[[], Trace]
    """Gives the rows as they stand in the file: perhaps unsorted, repeated or NaN."""
    forms: frozenset[str] = frozenset()
    """In a table, what its columns hold, such as `db` and `deg`."""
    place: object = None
    """The same for two readings of one column."""
    is_unheaded: bool = False
    is_setting: bool = False
    """A constant that names nothing, which is read only when it is asked for or stands alone."""
    is_plausible: Callable[[], bool] | None = None
    """Whether a menu should offer it, judged by its values."""
    ask: Ask | None = None

    @property
    def parameter(self) -> str | None:
        return parameter_name(*self.ports) if self.ports else None

    def may_be(self, kind: TraceKind) -> bool:
        return self.ports is None or (self.ports[0] == self.ports[1]) == (kind == "reflection")


def with_warnings(offered: list[Candidate], warnings: Sequence[str]) -> list[Candidate]:
    def load(candidate: Candidate) -> Trace:
        return candidate.load().warned(*warnings)

    return [replace(each, load=partial(load, each)) for each in offered] if warnings else offered


def parameter_name(to_port: int, from_port: int) -> str:
    return f"S{to_port}{',' if max(to_port, from_port) > 9 else ''}{from_port}"


def usual_parameter(kind: TraceKind) -> str:
    return _USUAL[kind]


def usual_candidates(offered: Sequence[Candidate], kind: TraceKind) -> list[Candidate]:
    """Those that are S11 (S21 for a transmission), or all if the file names no parameter."""
    if not any(candidate.ports for candidate in offered):
        return [candidate for candidate in offered if not candidate.is_setting] or list(offered)
    return [candidate for candidate in offered if candidate.parameter == _USUAL[kind]]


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
        matching = usual_candidates(offered, kind)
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
    shown = matching or fitting
    if (ask := shown[0].ask) and wanted is None and not any(each.ports for each in shown):
        judged = shown[:_MAX_JUDGED]
        likely = [each for each in judged if each.is_plausible and each.is_plausible()]
        if all(each.is_unheaded for each in shown):
            advice = _menu(fitting, likely) if 0 < len(likely) <= _MAX_UNHEADED_LISTED else ""
            raise ask(f"{name} has no headers, and its values can be read in several ways.", advice)
        if len(likely) < len(judged):
            advice = _menu(fitting, likely) if likely else ""
            raise ask(f"{name} does not say which of its columns is {_USUAL[kind]}.", advice)
    raise InputError(f"{name} {problem}. {_menu(fitting, shown)}")


def _menu(candidates: Sequence[Candidate], among: Sequence[Candidate]) -> str:
    return f"Choose with --trace, by number or name: {listed(candidates, among)}."


def listed(candidates: Sequence[Candidate], among: Sequence[Candidate] | None = None) -> str:
    """A menu of those `among` them, with the numbers that they have in the whole list."""
    wanted = set(candidates if among is None else among)
    entries = [f"{n} = {c.label}" for n, c in enumerate(candidates, start=1) if c in wanted]
    more = len(entries) - _MAX_LISTED
    return "; ".join(entries[:_MAX_LISTED]) + (f"; and {more} more" if more > 0 else "")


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
