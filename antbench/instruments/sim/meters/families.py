from antbench.instruments.sim.meters import power_meters, spectrum_analyser

FAMILIES = {
    "keysight": power_meters.Keysight,
    "nrp": power_meters.Nrp,
    "spectrum": spectrum_analyser.SpectrumAnalyser,
}
