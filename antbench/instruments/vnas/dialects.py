"""How each SCPI family spells the same job, on channel 1.

From the Keysight VNA Help, the E5071C and FieldFox programming guides, the R&S ZNB and ZVA
manuals, Copper Mountain's programming manual and Anritsu's ShockLine examples.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from antbench.analysis.trace import CorrectionState


@dataclass(frozen=True)
class NamedTraces:
    catalogue: str
    define: str


@dataclass(frozen=True)
class NumberedTraces:
    root: str = "CALC1:PAR"
    most: int = 4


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
    averaging: str = "SENS1:AVER"
    average_root: str = "SENS1:AVER:"
    average_mode: str = ""
    output: str = "OUTP"
    impedance: str = "SENS1:CORR:IMP"
    correction: str = "SENS1:CORR:STAT"
    trace_correction: str = ""
    """Asks about the selected trace, or about trace number `{}`."""
    trace_corrections: Mapping[str, CorrectionState] = field(default_factory=dict)
    """Its replies. Where none of them means "on", any other is judged by the panel's span."""
    calibration_date: str = ""
    if_known: Mapping[str, str] = field(default_factory=dict)
    """Further settings to hold, on the models that have them."""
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
    fewest_points=1,
)
ENA = VnaDialect(
    traces=NumberedTraces(),
    hold={"TRIG:SOUR": "BUS", "INIT1:CONT": "ON"},
    free_run={"TRIG:SOUR": "INT"},
    trigger="TRIG:SING",
    abort="ABOR",
    data="CALC1:DATA:SDAT?",
    binary="REAL",
    trace_correction="SENS1:CORR:TYPE{}?",
    trace_corrections={"NONE": "off"},
    if_known={"TRIG:AVER": "OFF", "TRIG:SCOP": "ALL", "TRIG:POIN": "OFF"},
)
COPPER_MOUNTAIN = replace(ENA, traces=NumberedTraces(most=16))
FIELDFOX = VnaDialect(
    traces=NumberedTraces("CALC:PAR"),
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
    averaging="",
    average_root="AVER:",
    average_mode="AVER:MODE",
    output="",
    impedance="SENS:CORR:IMP:INP:MAGN",
    correction="CORR:USER",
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
    impedance="",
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
    calibration_date="SENS1:CORR:DATE?",
    if_known={"TRIG1:SOUR": "IMM"},
    fewest_points=1,
)
ZVL = replace(ROHDE_SCHWARZ, mode=("INST", "NWA"))
SHOCKLINE = VnaDialect(
    traces=NumberedTraces(most=16),
    hold={"SENS1:HOLD:FUNC": "HOLD"},
    free_run={"SENS1:HOLD:FUNC": "CONT"},
    trigger="TRIG:SING",
    data="CALC1:PAR{}:DATA:SDAT?",
    power="SOUR1:POW:PORT{port}",
    average_mode="SENS1:AVER:TYP",
    output="",
    impedance="",
    joins=False,
)
