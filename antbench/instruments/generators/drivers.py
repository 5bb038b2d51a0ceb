from functools import partial

from antbench.instruments.catalogue import Driver
from antbench.instruments.generators import scpi
from antbench.instruments.generators.manual import ManualGenerator
from antbench.instruments.generators.windfreak import SynthHd


def _scpi(name: str, dialect: scpi.GeneratorDialect, identifies: str) -> Driver:
    return Driver(name, "generator", partial(scpi.ScpiGenerator, dialect), identifies)


DRIVERS = (
    _scpi("keysight", scpi.KEYSIGHT, r"^(Agilent|Keysight)[^,]*,\s*(N51[678]\d|E82\d\d|E44[23]\d)"),
    _scpi("rs", scpi.ROHDE_SCHWARZ, r"^Rohde[^,]*,\s*SM[ABC]"),
    _scpi("rigol", scpi.RIGOL, r"^Rigol[^,]*,\s*DSG"),
    _scpi("siglent", scpi.SIGLENT, r"^Siglent[^,]*,\s*SSG"),
    Driver("windfreak", "generator", SynthHd, link="serial"),
    Driver("manual", "generator", lambda _, context: ManualGenerator(context), link="none"),
)
