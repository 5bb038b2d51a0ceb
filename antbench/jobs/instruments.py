"""Finding instruments, and trying those of a bench."""

from antbench.config.bench import BenchFile
from antbench.files.output import PathLike
from antbench.instruments.bench import Bench, use_bench
from antbench.instruments.catalogue import is_simulated
from antbench.instruments.discovery import AttachedInstruments, discover
from antbench.interaction import Operator
from antbench.measure.bench_check import BenchCheck, check_bench


def list_instruments(*, lan: bool = False) -> AttachedInstruments:
    """What answers on USB, GPIB and serial ports. `lan` also broadcasts on the local network."""
    found, problems = discover(lan)
    simulated = any(is_simulated(each.identity or "") for each in found)
    return AttachedInstruments(tuple(found), lan, tuple(problems), simulated)


def check_instruments(
    bench: PathLike | BenchFile | Bench, *, operator: Operator | None = None
) -> BenchCheck:
    """Try every instrument of a bench. One that fails is reported, and the rest go on."""
    with use_bench(bench, operator) as opened:
        return check_bench(opened)
