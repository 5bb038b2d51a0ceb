"""The analyser drivers. The first whose pattern fits an identity is used."""

from functools import partial

from antbench.instruments.catalogue import Context, Driver
from antbench.instruments.connect import BINARY_NANOVNA
from antbench.instruments.links.transport import Transport
from antbench.instruments.vnas import dialects
from antbench.instruments.vnas.librevna import LibreVna
from antbench.instruments.vnas.nanovna import NanoVna
from antbench.instruments.vnas.nanovna_v2 import NanoVnaV2
from antbench.instruments.vnas.scpi_vna import ScpiVna

_KEYSIGHT = r"^(Keysight|Agilent)[^,]*,\s*"


def _rohde_schwarz(transport: Transport, context: Context) -> ScpiVna:
    is_zvl = "ZVL" in context.identity.upper()
    return ScpiVna(dialects.ZVL if is_zvl else dialects.ROHDE_SCHWARZ, transport, context)


DRIVERS = (
    Driver(
        "pna",
        "vna",
        partial(ScpiVna, dialects.PNA),
        _KEYSIGHT + r"(N52\d\d|E83[56]\d|E880\d|N338\d|E508\d|[PM]50\d\d|[PM]93[78]\d|M980\d)",
    ),
    Driver("ena", "vna", partial(ScpiVna, dialects.ENA), _KEYSIGHT + r"E50[67]\d"),
    Driver("fieldfox", "vna", partial(ScpiVna, dialects.FIELDFOX), _KEYSIGHT + r"N99\d\d"),
    Driver("rs", "vna", _rohde_schwarz, r"^Rohde.{1,3}Schwarz,\s*Z[NV][ABCDLT]"),
    Driver("cmt", "vna", partial(ScpiVna, dialects.COPPER_MOUNTAIN), r"^(CMT|Planar|Copper M.*),"),
    Driver("anritsu", "vna", partial(ScpiVna, dialects.SHOCKLINE), r"^Anritsu,\s*MS46[135]\d\d"),
    Driver("librevna", "vna", LibreVna, r"^LibreVNA"),
    Driver("nanovna-v2", "vna", NanoVnaV2, f"^{BINARY_NANOVNA}$", link="serial"),
    Driver("nanovna", "vna", NanoVna, r"^(?!.*tinySA).*(NanoVNA|SV[46]\d01)", link="serial"),
)
