"""Numbers as little-endian bytes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from antbench.measure.record import Measurement

_TYPES = {"real": "<f8", "complex": "<c16"}
PACKED_CHECK = np.dtype([("limit_id", "<u4"), ("failed", "?"), ("value", "<f8")])


def encode(measurements: Sequence[Measurement]) -> tuple[list[dict[str, Any]], bytes]:
    described, block = [], bytearray()
    for each in measurements:
        layout = {}
        for name, array in each.arrays.items():
            kind = "complex" if np.iscomplexobj(array) else "real"
            layout[name] = {"type": kind, "offset": len(block), "count": len(array)}
            block += np.asarray(array, _TYPES[kind]).tobytes()
        described.append({"kind": each.kind, "details": each.details, "arrays": layout})
    return described, bytes(block)


def decode(described: Sequence[Mapping[str, Any]], block: bytes) -> tuple[Measurement, ...]:
    return tuple(
        Measurement(
            each["kind"],
            each["details"],
            {
                name: np.frombuffer(block, _TYPES[at["type"]], at["count"], at["offset"])
                for name, at in each["arrays"].items()
            },
        )
        for each in described
    )
