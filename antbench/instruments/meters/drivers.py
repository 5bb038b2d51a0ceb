from antbench.instruments.catalogue import Driver
from antbench.instruments.meters.manual import ManualMeter
from antbench.instruments.meters.power_meters import KeysightMeter, NrpSensor
from antbench.instruments.meters.spectrum_analyser import SpectrumAnalyser
from antbench.instruments.meters.tinysa import TinySa

_KEYSIGHT = r"^(Agilent|Keysight|Hewlett)[^,]*,\s*"
_SPECTRUM_ANALYSERS = (
    _KEYSIGHT + r"(N90\d\d|N93\d\d|E44[04]\d)",
    r"^Rohde[^,]*,\s*(FS|FP|ES[RUW])",
    r"^Rigol[^,]*,\s*[DR]SA",
    r"^Siglent[^,]*,\s*(SSA|SVA)",
)

DRIVERS = (
    Driver("keysight", "meter", KeysightMeter, _KEYSIGHT + r"(N191[1-4]|E441[6-9]|U20\d\d)"),
    Driver("nrp", "meter", NrpSensor, r"^Rohde[^,]*,\s*NRP"),
    Driver("spectrum", "meter", SpectrumAnalyser, "|".join(_SPECTRUM_ANALYSERS)),
    Driver("tinysa", "meter", TinySa, "tinySA", link="serial"),
    Driver("manual", "meter", lambda _, context: ManualMeter(context), link="none"),
)
