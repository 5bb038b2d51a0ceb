"""What the user states about the range on which a pattern was taken."""

from typing import Any

from antbench.analysis.gain.readings import ReceiverKind
from antbench.config.antenna_range import ANGLE_ERROR, ERROR_LIMIT, STRAY_SIGNAL
from antbench.config.bench import BenchFile, load_bench
from antbench.config.quantities import Typed
from antbench.config.range_conditions import range_limits
from antbench.files.output import PathLike


def stated_errors(
    bench: PathLike | BenchFile | None = None,
    stray_signal: Typed | None = None,
    angle_error: Typed | None = None,
    noise_floor: Typed | None = None,
    receiver: ReceiverKind | None = None,
    gain_uncertainty: Typed | None = None,
) -> dict[str, Any]:
    """As fields of PatternErrors. An option takes the place of what the bench file says."""
    stated: dict[str, Any] = {}
    if bench is not None:
        limits = range_limits(bench if isinstance(bench, BenchFile) else load_bench(bench))
        shared = ("stray_signal_db", "angle_deg", "linearity_db")
        stated = {name: getattr(limits, name) for name in shared if not limits.assumes(name)}
    given = {
        "stray_signal_db": STRAY_SIGNAL.optional(stray_signal),
        "angle_deg": ANGLE_ERROR.optional(angle_error),
        "gain_db": ERROR_LIMIT.optional(gain_uncertainty),
    }
    if noise_floor is not None or receiver is not None:
        from antbench.jobs.gain_inputs import checked_receiver, parse_level

        given["noise_floor_db"] = None if noise_floor is None else parse_level(noise_floor)[0]
        given["noise_adds_as_power"] = receiver and checked_receiver(receiver) == "power-meter"
    return stated | {name: value for name, value in given.items() if value is not None}
