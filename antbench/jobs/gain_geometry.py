"""Where the antennas of a gain measurement stood, from what the user typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from antbench.analysis.gain.range_length import antennas_of, setup_of
from antbench.analysis.gain.readings import LINK_TITLES, RangeConditions, Reading
from antbench.config.antenna_range import HEIGHT, PHASE_CENTRE, SIZE, SPACING
from antbench.config.quantities import Typed
from antbench.errors import InputError

Distances: TypeAlias = Typed | Sequence[Typed] | None
"""One for all readings of a link, or one for each of them."""


@dataclass(frozen=True)
class Geometry:
    distance: Distances = None
    size: Typed | None = None
    height: Typed | None = None
    own_distances: Mapping[str, Distances] = field(default_factory=dict)
    """By link, in place of `distance`."""
    phase_centres: Mapping[str, Typed | None] = field(default_factory=dict)
    """By antenna."""

    def over(self, stated: RangeConditions) -> RangeConditions:
        """An option takes the place of what the bench file says."""
        depths_m = {
            name: PHASE_CENTRE(v) for name, v in self.phase_centres.items() if v is not None
        }
        standard_m = _metres(self.own_distances.get("standard"))
        return replace(
            stated,
            distance_m=max(_metres(self.distance), default=stated.distance_m),
            standard_distance_m=max(standard_m, default=stated.standard_distance_m),
            size_m=SIZE.optional(self.size) or stated.size_m,
            height_m=HEIGHT.optional(self.height) or stated.height_m,
            phase_centres_m={**stated.phase_centres_m, **depths_m},
        )

    def placed(self, link: str, repeats: list[Reading]) -> list[Reading]:
        """Each with its own distance, unless the range's one distance holds for them."""
        own_m = _metres(self.own_distances.get(setup_of(link)))
        distances_m = own_m or _metres(self.distance)
        if not antennas_of(link) or (len(distances_m) < 2 and not own_m):
            return repeats
        if len(distances_m) not in (1, len(repeats)):
            raise InputError(
                f"There are {len(distances_m)} distances and {len(repeats)} of "
                f"--{link.replace('_', '-')}. Give a reading of the {LINK_TITLES[link]} for each "
                "distance, in the same order."
            )
        each_m = distances_m * (len(repeats) // len(distances_m))
        return [
            replace(reading, distance_m=(metres,) * len(reading.level_db))
            for reading, metres in zip(repeats, each_m, strict=True)
        ]


def _metres(typed: Distances) -> list[float]:
    if typed is None:
        return []
    entries = list(typed) if isinstance(typed, list | tuple | np.ndarray) else [typed]
    return [SPACING(str(entry)) for entry in entries]
