"""Finding instruments, and trying those of a bench."""

from antbench.config.bench import BenchFile
from antbench.files.output import PathLike
from antbench.instruments.bench import Bench, use_bench
from antbench.instruments.catalogue import is_simulated
from antbench.instruments.discovery import AttachedInstruments, discover
from antbench.interaction import Operator
from antbench.measure.bench_check import BenchCheck, check_bench


def list_instruments(*, lan: bool = False) -> AttachedInstruments:
    """Find the instruments that answer on USB, GPIB and serial ports.

    Args:
        lan: Whether to broadcast on the local network too.

    Returns:
        `instruments`, each with its address, identity and driver. `warnings` says what could not
        be searched.

    Raises:
        Nothing. An instrument that fails to answer is listed with a `note`.

    Example:
        >>> for found in antbench.list_instruments().instruments:
        ...     print(found.resource, found.identity)
    """
    found, problems = discover(lan)
    simulated = any(is_simulated(each.identity or "") for each in found)
    return AttachedInstruments(tuple(found), lan, tuple(problems), simulated)


def check_instruments(
    bench: PathLike | BenchFile | Bench, *, operator: Operator | None = None
) -> BenchCheck:
    """Try every instrument of a bench, with no generator switched on and nothing moved.

    Args:
        bench: A bench file, "sim" for the simulated bench, or an open `Bench`.
        operator: Who is given notices and warnings.

    Returns:
        `ok`, and in `instruments` what each one did or what is wrong with it. One that fails
        raises nothing, and the rest go on.

    Raises:
        InputError: The bench file is wrong, or names no instrument.
        StationError: Another antbench program is using the bench.

    Example:
        >>> antbench.check_instruments("sim").ok
        True
    """
    with use_bench(bench, operator) as opened:
        return check_bench(opened)
