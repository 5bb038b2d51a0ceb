"""What the page may send. Field names are the command line's flags; values are typed text."""

from typing import Any, Literal, TypeVar

import msgspec

from antbench.errors import InputError

F = TypeVar("F", bound="Form")


class Form(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    @property
    def options(self) -> dict[str, Any]:
        """The fields that were filled in, as keywords for a job."""
        fields = msgspec.structs.asdict(self).items()
        return {name: value for name, value in fields if value is not None and name != "id"}


def read_form(body: bytes, kind: type[F]) -> F:
    try:
        return msgspec.json.decode(body or b"{}", type=kind, strict=False)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        problem = str(error).replace("`int | null`, got `str`", "a whole number")
        raise InputError(f"{problem.replace('`$.', '`').replace(' - at', ' for')}.") from error


class Nothing(Form):
    pass


class Sweep(Form):
    start: str | None = None
    stop: str | None = None
    points: int | None = None
    averages: int | None = None
    if_bandwidth: str | None = None
    s21: bool = False


class Marker(Form):
    frequency: str
    track: bool = False
    """Follow the nearest dip."""


class MarkerName(Form):
    name: str | None = None


class ChangeMarker(Form):
    name: str
    frequency: str | None = None
    track: bool | None = None
    reference: bool | None = None
    """Show the other markers' differences from this one."""


class Aim(Form):
    frequency: str | None = None


class Cable(Form, omit_defaults=True):
    cable: str | None = None
    """A name in the data folder, or `auto`."""
    cable_end: Literal["open", "short"] | None = None
    cable_loss: str | None = None
    port_extension: str | None = None


class MeasureCable(Form):
    cable_end: Literal["open", "short"] = "open"


class Simulation(Form, omit_defaults=True):
    file: str | None = None
    trace: str | None = None


class File(Form):
    file: str | None = None
    """A name in the data folder."""


class Save(Form):
    name: str | None = None


class Answer(Form):
    prompt: str
    text: str = ""


class Start(Form):
    id: str
    """Chosen by the sender, so that a request that is sent twice starts one run."""


class Search(Start):
    lan: bool = False
    """Also broadcast on the local network."""


class Instrument(Form):
    resource: str | None = None
    driver: str | None = None
    baud: int | None = None


class Connect(Form, omit_defaults=True):
    id: str = ""
    simulated: bool = False
    vna: Instrument | None = None
    generator: Instrument | None = None
    meter: Instrument | None = None
    positioner: Instrument | None = None
    max_level: str | None = None
    """At most that of the bench which the server started with."""


class SaveBench(Connect):
    name: str | None = None


class Calibrate(Start):
    start: str | None = None
    stop: str | None = None
    points: int | None = None
    through: bool = False
    kit: str | None = None


class Gain(Start):
    freq: str
    points: int | None = None
    standard_gain: str | None = None
    via: Literal["meter", "vna"] | None = None


class Pattern(Start):
    freq: str
    step: str | None = None
    plane: Literal["E", "H", "both"] = "E"
    cross: bool = False
    relative: bool = False


class Unit(Start):
    serial: str
    lot: str = ""
    operator_name: str = ""
    variant: str = ""


class Resume(Start):
    new_baseline: bool = False


class Files(Form):
    files: list[str] = []
    trace: str | None = None
    freq_unit: str | None = None


class Analyze(Files):
    return_loss: str | None = None


class Compare(Files):
    target: str = ""


class Design(Form):
    freq: str | None = None
    side: str | None = None
    substrate: str | None = None
    er: str | None = None
    height: str | None = None
    tand: str | None = None
    feed: str | None = None
    overlap: str | None = None
    offset: str | None = None
    fork: bool = False
    save: bool = False
    """Write the target and the board files."""
