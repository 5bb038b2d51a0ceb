"""What one sweep step reads at each port of the analyser, as its limits ask."""

from dataclasses import dataclass

from antbench.analysis.verdict.limits import Limits, ReflectionLimit
from antbench.config.bench import BenchFile, VnaConnection
from antbench.config.plan_tables import Step
from antbench.errors import InputError
from antbench.instruments.roles import Parameter

_CABLE_KEYS = ("cable", "cable_end", "cable_loss_db", "port_extension_s")


@dataclass(frozen=True)
class PortSweep:
    port: int
    """The one that is driven."""
    parameters: tuple[Parameter, ...]
    """As the driver names them: S11 is the reflection at any port."""
    is_judged: bool
    """Whether its antenna must be there, because limits apply to its reflection."""
    is_named: bool
    """Whether the limits name ports, so that its results must too."""

    def name_of(self, parameter: Parameter) -> str:
        return f"S{self.port if parameter == 'S11' else _far_port(self.port)}{self.port}"


def own_port(step: Step, bench: BenchFile) -> int:
    return step.port or (bench.instruments.vna or VnaConnection()).port


def port_sweeps(step: Step, limits: Limits, bench: BenchFile) -> list[PortSweep]:
    own, couplings = own_port(step, bench), limits.couplings
    unnamed = any(isinstance(each, ReflectionLimit) and not each.port for each in limits.each)
    needs_own = unnamed or limits.gains or not (limits.ports or couplings)
    judged = [*([own] if needs_own else []), *limits.ports]
    reflected = [*judged, *(p for each in couplings if each.quantity == "ecc" for p in each.pair)]
    driven = [_driven_port(each.pair, own) for each in couplings]
    wanted: dict[Parameter, list[int]] = {"S11": reflected, "S21": driven}
    return [
        PortSweep(
            port,
            tuple(name for name in wanted if port in wanted[name]),
            is_judged=port in judged,
            is_named=bool(limits.ports or couplings),
        )
        for port in dict.fromkeys((*reflected, *driven))
    ]


def _far_port(port: int) -> int:
    return 2 if port == 1 else 1


def _driven_port(pair: tuple[int, int], own: int) -> int:
    for port in (own, *sorted(pair)):
        if {port, _far_port(port)} == set(pair):
            return port
    raise InputError(
        f"the jig measures between port 1 and another port, not between {pair[0]} and {pair[1]}. "
        "Switch those antennas to ports 1 and 2 with a command step, and sweep them there."
    )


def bench_for(step: Step, port: int, bench: BenchFile) -> BenchFile:
    """With that port's calibration and cable; the same object if nothing differs."""
    vna = bench.instruments.vna or VnaConnection()
    wanted: dict[str, object] = {"port": port}
    cable = {key: getattr(step, key) for key in _CABLE_KEYS}
    has_cable = any(value is not None for value in cable.values())
    has_fixed_cable = vna.named_cable().is_given and not vna.named_cable().is_auto
    if port != own_port(step, bench):
        if step.calibration or vna.calibration or has_cable or has_fixed_cable:
            raise InputError(
                f"a calibration file or a cable corrects one port, and the limits also need port "
                f"{port}. Give each port a sweep step of its own, with `port` and `target`."
            )
    elif port != vna.port and vna.calibration and not step.calibration:
        raise InputError(
            f"the bench file's calibration is for port {vna.port}. Give the sweep on port "
            f'{port} its own: calibration = "FILE".'
        )
    elif port != vna.port and has_fixed_cable and not has_cable:
        raise InputError(
            f"the bench file's cable is on port {vna.port}. Give the sweep on port {port} its "
            'own `cable` or `cable_loss`, or cable_loss = "0 dB" for none.'
        )
    wanted |= {"calibration": step.calibration or vna.calibration, **(cable if has_cable else {})}
    same = all(getattr(vna, key) == value for key, value in wanted.items())
    return bench if same else bench.with_vna(**wanted)
