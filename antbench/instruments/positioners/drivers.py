from antbench.instruments.catalogue import Driver
from antbench.instruments.positioners.grbl import Grbl
from antbench.instruments.positioners.gs232 import Gs232
from antbench.instruments.positioners.manual import ManualPositioner
from antbench.instruments.positioners.rotctld import Rotctld
from antbench.instruments.positioners.text import TextTable

DRIVERS = (
    Driver("rotctld", "positioner", Rotctld, link="socket"),
    Driver("gs232", "positioner", Gs232, link="serial", baud=9600),
    Driver("grbl", "positioner", Grbl, link="serial"),
    Driver("text", "positioner", TextTable, link="serial", baud=9600),
    Driver("manual", "positioner", lambda _, context: ManualPositioner(context), link="none"),
)
