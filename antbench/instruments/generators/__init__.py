"""Signal generator drivers."""
