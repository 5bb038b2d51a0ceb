"""The analyser drivers. The first whose pattern fits an identity is used."""

from functools import partial

from antbench.instruments.catalogue import Context, Driver, models
from antbench.instruments.connect import BINARY_NANOVNA
from antbench.instruments.links.transport import Transport
from antbench.instruments.vnas import dialects
from antbench.instruments.vnas.hp87xx import Hp87xx
from antbench.instruments.vnas.librevna import LibreVna
from antbench.instruments.vnas.nanovna import NanoVna
from antbench.instruments.vnas.nanovna_v2 import NanoVnaV2
from antbench.instruments.vnas.scpi_vna import ScpiVna

_KEYSIGHT = "Keysight|Agilent|Hewlett"
_PNA = models(
    _KEYSIGHT,
    r"N52[2-4]\d[ABC]|N525[01][AC]|N529[01]A",
    r"E835[678]A|E836[1-4][ABC]|E880[123]A|N338[123]A",
    r"E508[01][AB]|P50[02]\d[AB]|[MP]93[78]\d[AB]|M980\dA",
)
_ENA = models(_KEYSIGHT, "E506[123][AB]", "E507[012][ABC]")
# An N993x or N996x is only a spectrum analyser.
_FIELDFOX = models(_KEYSIGHT, "N991[2-8][ABC]", "N992[35-8]A", "N995[0-3][AB]")
_HP_87XX = models(_KEYSIGHT, "(HP)?87(19|20|22|53)(E[ST]|[A-E])")
_ROHDE_SCHWARZ = models("Rohde", r"ZN(A|BT?|C|LE?)\d+", "ZND", r"ZV[ABT]\d+", r"ZVL-?\d+")
_COPPER_MOUNTAIN = models(
    "CMT|Planar|Copper M",
    r"(S|SC|M|C|TR)\d{4}B?",
    r"RP?(5|54|60|140|180)B?",
    r"(Planar ?)?(304|804|808|814)",
)
_ANRITSU = models("Anritsu", "MS46(12[12]|131|322|52[24])[AB]", "MS464[2457][AB]")


def _rohde_schwarz(transport: Transport, context: Context) -> ScpiVna:
    is_zvl = "ZVL" in context.identity.upper()
    return ScpiVna(dialects.ZVL if is_zvl else dialects.ROHDE_SCHWARZ, transport, context)


DRIVERS = (
    Driver("pna", "vna", partial(ScpiVna, dialects.PNA), _PNA),
    Driver("ena", "vna", partial(ScpiVna, dialects.ENA), _ENA),
    Driver("fieldfox", "vna", partial(ScpiVna, dialects.FIELDFOX), _FIELDFOX),
    Driver("rs", "vna", _rohde_schwarz, _ROHDE_SCHWARZ),
    Driver("cmt", "vna", partial(ScpiVna, dialects.COPPER_MOUNTAIN), _COPPER_MOUNTAIN),
    Driver("anritsu", "vna", partial(ScpiVna, dialects.SHOCKLINE), _ANRITSU),
    Driver("hp87xx", "vna", Hp87xx, _HP_87XX),
    Driver("librevna", "vna", LibreVna, r"^LibreVNA"),
    Driver("nanovna-v2", "vna", NanoVnaV2, f"^{BINARY_NANOVNA}$", link="serial"),
    Driver("nanovna", "vna", NanoVna, r"^(?!.*tinySA).*(NanoVNA|SV[46]\d01)", link="serial"),
)
