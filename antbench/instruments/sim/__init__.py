"""One physical model of a bench, and simulated devices that speak each real protocol."""
