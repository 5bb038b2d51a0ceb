"""What a result looks like to a person, apart from the medium.

The terminal prints `summary`; HTML and PDF show it first and `sections` after it. All strings
are plain text, and each renderer escapes them. Building a report draws nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["good", "bad", "doubtful", "neutral"]


@dataclass(frozen=True)
class Facts:
    """Labelled values."""

    rows: Sequence[tuple[str, str]]
    title: str = ""


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    tones: Sequence[Tone] = ()
    """One a row, or none at all."""


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Plot:
    name: str
    """The stem of its file when saved alone."""
    title: str
    draw: Callable[["Figure"], None]
    size_in: tuple[float, float] = (8.0, 3.6)
    """Plots up to 5 inches wide sit two to a row."""


Block = Facts | Table | Note | Plot


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class VerdictBanner:
    """The answer in a few words, and its reason."""

    headline: str
    tone: Tone = "neutral"
    detail: str = ""
    cautions: Sequence[str] = ()
    """They stand right under it."""


@dataclass(frozen=True)
class Report:
    title: str
    verdict: VerdictBanner | None = None
    summary: Sequence[Block] = ()
    sections: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    simulated: bool = False

    @property
    def plots(self) -> list[Plot]:
        blocks = [*self.summary, *(block for part in self.sections for block in part.blocks)]
        return [block for block in blocks if isinstance(block, Plot)]


SIMULATED_NOTICE = "SIMULATED: this is not a measurement of real hardware."
