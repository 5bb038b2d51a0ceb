"""How each SCPI family spells the same job, on channel 1.

From the Keysight VNA Help, the E5071C and FieldFox programming guides, the R&S ZNB and ZVA
manuals, Copper Mountain's programming manual and Anritsu's ShockLine examples.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from antbench.analysis.trace import CorrectionState
from antbench.instruments.vnas.correction import Kind


@dataclass(frozen=True)
class NamedTraces:
    catalogue: str
    define: str


@dataclass(frozen=True)
class NumberedTraces:
    root: str = "CALC1:PAR"
    most: int = 4
    processed: bool = False
    """Whether a trace's data may have been through its delay, gate and trace math."""


@dataclass(frozen=True, kw_only=True)
class VnaDialect:
    """A header both sets and, with `?`, reads. An empty one is something the family lacks."""

    traces: NamedTraces | NumberedTraces
    hold: Mapping[str, str]
    """The settings under which it sweeps only when triggered."""
    free_run: Mapping[str, str]
    """Their usual values, to leave where the firmware does not tell what they were."""
    trigger: str
    """Starts a sweep that *OPC? waits for."""
    axis: tuple[str, ...] = ("SENS1:FREQ:DATA?",)
    """The first that the firmware knows is used."""
    data: str
    """`{}` is the trace's number."""
    unprocessed_data: str = ""
    """Preferred where the firmware knows it. `{}` is the parameter."""
    binary: str = ""
    """The format's name for 64-bit floats."""
    text: str = "ASC"
    format: str = "FORM:DATA"
    mode: tuple[str, str] | None = None
    """The header and value that select network analysis on a multi-purpose instrument."""
    abort: str = ""
    group: tuple[str, str] | None = None
    """The header for a number of sweeps, and the trigger that runs them all."""
    sense: str = "SENS1:"
    sweep_type: str = "SENS1:SWE:TYPE"
    power: str = "SOUR1:POW"
    always_has_level: bool = True
    """False where some models have only a high and a low level."""
    port_levels: tuple[str, ...] = ()
    """Of ports 1 and 2, both of which a two-port correction drives."""
    level_coupling: str = ""
    """While this is on, `power` holds for every port."""
    level_mode: str = ""
    """`power` holds only while this is MAN."""
    highest_levels_dbm: Mapping[str, float] = field(default_factory=dict)
    """What each other mode may reach, on any model of the family."""
    averaging: str = "SENS1:AVER"
    average_root: str = "SENS1:AVER:"
    average_mode: str = ""
    output: str = "OUTP"
    impedance: str = "SENS1:CORR:IMP"
    correction: str = "SENS1:CORR:STAT"
    trace_correction: str = ""
    """Asks whether the calibration fits the selected trace's sweep."""
    trace_corrections: Mapping[str, CorrectionState] = field(default_factory=dict)
    calibration_kind: str = ""
    """Asks about the selected trace, or about trace number `{}`."""
    calibration_kinds: Mapping[str, Kind] = field(default_factory=dict)
    """By the first pattern that its reply begins with."""
    calibration_date: str = ""
    fixture: str = "CALC1:FSIM:STAT?"
    """Asks whether a simulated network or another port impedance is in every trace."""
    port_extension: str = "SENS1:CORR:EXT?"
    if_known: Mapping[str, str] = field(default_factory=dict)
    """Further settings to hold, on the models that have them."""
    keep_screen: str = ""
    """Without it the screen is blank under remote control."""
    to_local: str = ""
    """Unlocks the front panel."""
    refusal_advice: str = ""
    """For firmware that does not know a command that a sweep needs."""
    fewest_points: int = 2
    joins: bool = True
    """Whether it is known to take several commands on a line."""


PNA = VnaDialect(
    traces=NamedTraces("CALC1:PAR:CAT:EXT?", "CALC1:PAR:DEF:EXT"),
    hold={"SENS1:SWE:MODE": "HOLD", "TRIG:SOUR": "IMM"},
    free_run={"SENS1:SWE:MODE": "CONT"},
    trigger="SENS1:SWE:MODE SING",
    group=("SENS1:SWE:GRO:COUN", "SENS1:SWE:MODE GRO"),
    axis=("SENS1:X?", "CALC1:X?"),
    data="CALC1:DATA? SDATA",
    binary="REAL,64",
    text="ASC,0",
    power="SOUR1:POW{other_port}",
    port_levels=("SOUR1:POW", "SOUR1:POW2"),
    level_coupling="SOUR1:POW:COUP",
    average_mode="SENS1:AVER:MODE",
    impedance="SENS:CORR:IMP:INP:MAGN",
    trace_correction="CALC1:CORR:IND?",
    trace_corrections={
        "MAST": "on",
        "INT": "interpolated",
        "DELT": "doubtful",
        "INV": "doubtful",
        "NONE": "off",
    },
    calibration_kind="CALC1:CORR:TYPE?",
    calibration_kinds={"Enhanced": "full", ".*Resp": "response", "Full": "full"},
    fewest_points=1,
)
ENA = VnaDialect(
    traces=NumberedTraces(),
    hold={"TRIG:SOUR": "BUS", "INIT1:CONT": "ON"},
    free_run={"TRIG:SOUR": "INT"},
    trigger="TRIG:SING",
    abort="ABOR",
    port_levels=("SOUR1:POW:PORT1", "SOUR1:POW:PORT2"),
    level_coupling="SOUR1:POW:PORT:COUP",
    data="CALC1:DATA:SDAT?",
    binary="REAL",
    calibration_kind="SENS1:CORR:TYPE{}?",
    calibration_kinds={
        "NONE": "none",
        "RESP[OS]": "reflection response",
        "RESPT": "through",
        "SOLT1": "one-port",
        r"ERES|1PATH|(SOLT|TRL)\d": "full",
    },
    if_known={"TRIG:AVER": "OFF", "TRIG:SCOP": "ALL", "TRIG:POIN": "OFF"},
)
COPPER_MOUNTAIN = replace(
    ENA,
    traces=NumberedTraces(most=16, processed=True),
    unprocessed_data="SENS1:DATA:CORR? {}",
    always_has_level=False,
)
FIELDFOX = VnaDialect(
    traces=NumberedTraces("CALC:PAR", processed=True),
    mode=("INST:SEL", '"NA"'),
    hold={"INIT:CONT": "0"},
    free_run={"INIT:CONT": "1"},
    trigger="INIT:IMM",
    axis=("SENS:FREQ:DATA?",),
    data="CALC:DATA:SDATA?",
    format="FORM",
    text="ASC,0",
    sense="SENS:",
    sweep_type="",
    power="SOUR:POW",
    level_mode="SOUR:POW:ALC",
    highest_levels_dbm={"HIGH": 10.0, "LOW": -20.0},
    averaging="",
    average_root="AVER:",
    average_mode="AVER:MODE",
    output="",
    impedance="SENS:CORR:IMP:INP:MAGN",
    correction="CORR:USER",
    fixture="",
    port_extension="SENS:CORR:EXT?",
    refusal_advice=(
        "Some FieldFoxes cannot be triggered by a program. Update its firmware and check that it "
        "has the network analyser option, or save the sweep on it and use `antbench analyze`."
    ),
    fewest_points=3,
)
ROHDE_SCHWARZ = VnaDialect(
    traces=NamedTraces("CALC1:PAR:CAT?", "CALC1:PAR:SDEF"),
    hold={"INIT1:CONT": "OFF"},
    free_run={"INIT1:CONT": "ON"},
    trigger="INIT1:IMM",
    group=("SENS1:SWE:COUN", "INIT1:IMM"),
    axis=("CALC1:DATA:STIM?",),
    data="CALC1:DATA? SDATA",
    format="FORM",
    binary="REAL,64",
    text="ASC,0",
    impedance="SENS1:PORT{port}:ZREF",
    fixture="",
    port_extension="",
    correction="SENS1:CORR",
    trace_correction="SENS1:CORR:SST?",
    trace_corrections={
        "CAL": "on",
        "CAI": "interpolated",
        "CAL INT": "interpolated",
        "CA?": "doubtful",
        "CAV": "doubtful",
        "CAL OFF": "off",
        "": "off",
    },
    calibration_kind="SENS1:CORR:DATA:PAR? TYPE",
    calibration_kinds={
        "REFL|RSH": "reflection response",
        "FRTR|FTR|RTR": "through",
        "FOP": "one-port",
        "OPTP|[TU]OSM|TOM|TR[ML]|TSM|TNA": "full",
    },
    calibration_date="SENS1:CORR:DATE?",
    keep_screen="SYST:DISP:UPD ON",
    if_known={"TRIG1:SOUR": "IMM"},
    fewest_points=1,
)
ZVL = replace(ROHDE_SCHWARZ, mode=("INST", "NWA"))
SHOCKLINE = VnaDialect(
    traces=NumberedTraces(most=16, processed=True),
    hold={"SENS1:HOLD:FUNC": "HOLD"},
    free_run={"SENS1:HOLD:FUNC": "CONT"},
    trigger="TRIG:SING",
    data="CALC1:PAR{}:DATA:SDAT?",
    power="SOUR1:POW:PORT{port}",
    port_levels=("SOUR1:POW:PORT1", "SOUR1:POW:PORT2"),
    fixture="",
    port_extension="",
    average_mode="SENS1:AVER:TYP",
    output="",
    impedance="",
    always_has_level=False,
    to_local="RTL",
    joins=False,
)
