"""Network analyser drivers."""
