from antbench.instruments.catalogue import Driver, models
from antbench.instruments.meters.manual import ManualMeter
from antbench.instruments.meters.power_meters import KeysightMeter, NrpSensor
from antbench.instruments.meters.spectrum_analyser import SpectrumAnalyser
from antbench.instruments.meters.tinysa import TinySa

_KEYSIGHT = "Agilent|Keysight|Hewlett"
_POWER_METERS = models(_KEYSIGHT, "N191[1-4][AB]", "E441[6-9][AB]", r"U20[0-6]\d(X?A|B|H)")
_NRP_SENSORS = models("Rohde", r"NRP\d+(S|T|A|P|TWG)N?", r"NRP-Z\d+")
_SPECTRUM_ANALYSERS = (
    models(
        _KEYSIGHT,
        "N90(00|10|2[01]|3[028]|4[0128])[AB]",
        "E44(0[1-578]|11)B|E444[035-8]A",
        "N9320[AB]|N9322C|N934[0234][BC]",
    ),
    models("Rohde", r"(FS(V[AR]?|[CGHLPQUW])|FP[CLS]|ES[RUW]|ESRP)-?\d+", "FPH"),
    models("Rigol", r"DSA([78]\d\dE?|10[23]0A?)", r"RSA[35]0\d\d[EN]?"),
    models("Siglent", r"SSA[35]0\d\d[XA]"),
)
_SIGLENT_SVA = models("Siglent", r"SVA10\d\dX")

DRIVERS = (
    Driver("keysight", "meter", KeysightMeter, _POWER_METERS),
    Driver("nrp", "meter", NrpSensor, _NRP_SENSORS),
    Driver(
        "spectrum",
        "meter",
        SpectrumAnalyser,
        "|".join(_SPECTRUM_ANALYSERS),
        also_serves=_SIGLENT_SVA,
    ),
    Driver("tinysa", "meter", TinySa, "tinySA", link="serial"),
    Driver("manual", "meter", lambda _, context: ManualMeter(context), link="none"),
)
