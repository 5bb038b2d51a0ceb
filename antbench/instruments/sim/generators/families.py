from antbench.instruments.sim.generators import scpi, windfreak

FAMILIES = {
    "keysight": scpi.Keysight,
    "rs": scpi.RohdeSchwarz,
    "rigol": scpi.Rigol,
    "siglent": scpi.Siglent,
    "windfreak": windfreak.SynthHd,
}
