from functools import partial

from antbench.instruments.catalogue import Driver, models
from antbench.instruments.generators import scpi
from antbench.instruments.generators.manual import ManualGenerator
from antbench.instruments.generators.windfreak import SynthHd

_KEYSIGHT = models(
    "Agilent|Keysight|Hewlett",
    "N51(6[126]|7[123]|8[1236])[AB]",
    "E82[456][147][ACD]|E8663[BD]",
    "E44(00|2[0-6]|3[0-7])[AB]|E44[23]8C",
    "ESG-(AP?|DP?)?[1-4]000[AB]",
)
_ROHDE_SCHWARZ = models("Rohde", "(SMA|SMBV?|SMCV?|SMJ|SGS)100[AB]", "SMW200A", "SMIQ0[2-6][BE]?")


def _scpi(name: str, dialect: scpi.GeneratorDialect, identifies: str) -> Driver:
    return Driver(name, "generator", partial(scpi.ScpiGenerator, dialect), identifies)


DRIVERS = (
    _scpi("keysight", scpi.KEYSIGHT, _KEYSIGHT),
    _scpi("rs", scpi.ROHDE_SCHWARZ, _ROHDE_SCHWARZ),
    _scpi("rigol", scpi.RIGOL, models("Rigol", r"DSG8[1-3]\dA?", r"DSG3[01][36]\dB?")),
    _scpi("siglent", scpi.SIGLENT, models("Siglent", r"SSG[356]0\d\d[XA]")),
    Driver("windfreak", "generator", SynthHd, link="serial"),
    Driver("manual", "generator", lambda _, context: ManualGenerator(context), link="none"),
)
