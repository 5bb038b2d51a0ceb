"""What a designer types: a named laminate with any figure overridden, sizes and a frequency."""

from dataclasses import replace

from antbench.config.quantities import FREQUENCY, LENGTH, PERMITTIVITY, Quantity, Typed
from antbench.design.laminates import FR4, SubstrateChoice, find_laminate

DESIGN_FREQUENCY = replace(FREQUENCY, allowed=(1e5, 3e11))
SIZE = replace(LENGTH, allowed=(1e-6, 10))
LAYER_HEIGHT = replace(LENGTH, allowed=(1e-6, 0.1), plausible_bare=(1e-6, 0.015))
LOSS_TANGENT = Quantity("a loss tangent", "0.02", {}, (0, 0.2))
EPS_R_TOLERANCE = Quantity("a permittivity tolerance", "0.2", {}, (0, 10))
ETCH_TOLERANCE = replace(LENGTH, example="25um", allowed=(0, 1e-3), likely_units=("um", "mm"))
# For a laminate known only by its figures: epoxy-glass kinds are lossy and loosely controlled.
_EPOXY_TAN_DELTA, _MICROWAVE_EPS_R_TOLERANCE = 0.01, 0.02


def choose_substrate(
    name: str | None, er: Typed | None, height: Typed | None, tand: Typed | None
) -> SubstrateChoice:
    laminate = FR4 if name is None else find_laminate(name)
    preset = laminate.substrate
    eps_r = preset.eps_r if er is None else PERMITTIVITY(er)
    height_m = preset.height_m if height is None else LAYER_HEIGHT(height)
    tan_delta = preset.tan_delta if tand is None else LOSS_TANGENT(tand)
    typed = {"er": er, "height": height, "tand": tand}
    assumed = tuple(option for option, value in typed.items() if value is None and name is None)
    if name is None and er is not None:
        share = FR4.eps_r_tolerance / preset.eps_r
        share = share if tan_delta >= _EPOXY_TAN_DELTA else _MICROWAVE_EPS_R_TOLERANCE
        unnamed = replace(laminate, eps_r_tolerance=round(share * eps_r, 3))
        return SubstrateChoice(None, eps_r, height_m, tan_delta, assumed, unnamed)
    return SubstrateChoice(laminate.name, eps_r, height_m, tan_delta, assumed, laminate)
