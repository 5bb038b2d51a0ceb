"""The simulated analysers, by the name of the driver that speaks to each."""

from antbench.instruments.sim.vnas.named import Pna, RohdeSchwarz
from antbench.instruments.sim.vnas.numbered import CopperMountain, Ena, FieldFox, ShockLine

FAMILIES = {
    "pna": Pna,
    "ena": Ena,
    "fieldfox": FieldFox,
    "rs": RohdeSchwarz,
    "cmt": CopperMountain,
    "anritsu": ShockLine,
}
