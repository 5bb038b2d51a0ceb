from antbench.instruments.sim.meters import power_meters, spectrum_analyser, tinysa

FAMILIES = {
    "keysight": power_meters.Keysight,
    "keysight-8480": power_meters.Keysight8480,
    "nrp": power_meters.Nrp,
    "spectrum": spectrum_analyser.SpectrumAnalyser,
    "spectrum-rs": spectrum_analyser.RohdeSchwarz,
    "spectrum-rigol": spectrum_analyser.Rigol,
    "spectrum-siglent": spectrum_analyser.Siglent,
    "tinysa": tinysa.TinySa,
    "tinysa-basic": tinysa.TinySaBasic,
}
