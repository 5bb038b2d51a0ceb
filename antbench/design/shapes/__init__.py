"""The shapes of patch. Each is one module, and is named in `catalogue`."""
