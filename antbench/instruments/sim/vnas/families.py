"""The simulated analysers, by the name of the driver that speaks to each, or of a variant."""

from antbench.instruments.sim.vnas.hp87xx import Hp8720, Hp8753
from antbench.instruments.sim.vnas.librevna import LibreVna
from antbench.instruments.sim.vnas.named import Pna, RohdeSchwarz
from antbench.instruments.sim.vnas.nanovna import NanoVnaF, NanoVnaFV2, NanoVnaH4, OriginalNanoVna
from antbench.instruments.sim.vnas.nanovna_v2 import LiteVna, NanoVnaV2
from antbench.instruments.sim.vnas.numbered import CopperMountain, Ena, FieldFox, ShockLine

FAMILIES = {
    "pna": Pna,
    "ena": Ena,
    "fieldfox": FieldFox,
    "rs": RohdeSchwarz,
    "cmt": CopperMountain,
    "anritsu": ShockLine,
    "hp87xx": Hp8753,
    "hp87xx-8720": Hp8720,
    "librevna": LibreVna,
    "nanovna": NanoVnaH4,
    "nanovna-original": OriginalNanoVna,
    "nanovna-f": NanoVnaF,
    "nanovna-f-v2": NanoVnaFV2,
    "nanovna-v2": NanoVnaV2,
    "litevna": LiteVna,
}
