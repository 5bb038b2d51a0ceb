"""Power meter and receiver drivers."""
