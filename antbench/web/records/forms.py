"""What Files, Design, Target, Plan and Results may send."""

from typing import Annotated, Literal

from msgspec import Meta, field

from antbench.web import forms
from antbench.web.forms import Form

TableKind = Literal["sweep", "pattern"]
Fields = dict[str, str]
"""A config file's keys as they are typed. An empty one is left out of the file."""
MAX_ROWS = 5000
_MAX_TABLES = 100


class Description(Form):
    """What the user says of a table that does not say it itself."""

    kind: TableKind = "sweep"
    trace: str | None = None
    columns: str | None = None
    axis_start: str | None = None
    axis_step: str | None = None
    unit: str | None = None
    turn_time: str | None = None


class Show(forms.Analyze):
    described: dict[str, Description] = field(default_factory=dict)
    """By the file's name."""
    kind: TableKind | None = None
    """What the other tables hold. By default their content decides."""
    target: str | None = None
    """With one, the files are compared with it."""
    freq: str | None = None
    peak_gain: str | None = None


class Preview(Form):
    file: str
    kind: TableKind | None = None


class Design(forms.Design):
    shape: str | None = None
    length: str | None = None
    width: str | None = None
    radius: str | None = None
    target: str | None = None
    fork_spacing: str | None = None
    stack: str | None = None
    probe_diameter: str | None = None
    inset: str | None = None
    inset_gap: str | None = None
    board: str | None = None
    model: str | None = None
    er_tolerance: str | None = None
    etch_tolerance: str | None = None


class Opened(Form):
    file: str | None = None
    """The file that the form was filled from. Its other keys are kept."""
    revision: str | None = None
    """As it was opened, so that a change made elsewhere since then is not lost."""
    started: bool = False
    """In place of a file, the target that the server started with."""


class Part(Form):
    """A band of a target, or a step of a plan."""

    origin: int | None = None
    """Its place in the opened file. None is a new one, and -1 a target's top level."""
    fields: Fields = field(default_factory=dict)


class Draft(Opened):
    fields: Fields = field(default_factory=dict)
    parts: Annotated[list[Part], Meta(max_length=_MAX_TABLES)] = field(default_factory=list)
    name: str | None = None
    """Of the file to save."""


class TargetDraft(Draft):
    sweep: str | None = None
    """A file to draw the limits over, in place of the last sweep."""


class Filters(Form):
    serial: str | None = None
    outcome: Literal["pass", "fail", "error", "aborted"] | None = None
    kind: Literal["unit", "golden", "standard"] | None = None
    product: str | None = None
    variant: str | None = None
    lot: str | None = None
    station: str | None = None
    operator_name: str | None = None
    since: str | None = None
    until: str | None = None
    simulated: bool | None = None


class FindResults(Filters):
    """Here `serial` may be a part of one."""

    held: bool = False
    last: Annotated[int, Meta(ge=1, le=MAX_ROWS)] = 50


class ShowResult(Filters):
    attempt: int | None = None


class Export(Filters):
    format: Literal["csv", "json", "junit", "touchstone", "database"] = "csv"


class Certificates(Filters):
    format: Literal["pdf", "html"] = "pdf"
