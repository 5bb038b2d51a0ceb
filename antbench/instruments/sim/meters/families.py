from antbench.instruments.sim.meters import power_meters, spectrum_analyser, tinysa

FAMILIES = {
    "keysight": power_meters.Keysight,
    "nrp": power_meters.Nrp,
    "spectrum": spectrum_analyser.SpectrumAnalyser,
    "tinysa": tinysa.TinySa,
}
