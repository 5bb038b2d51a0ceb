"""Time as a driver sees it, so that a simulated bench and a replay need not really wait."""

import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float: ...

    def wait(self, seconds: float) -> None: ...


class WallClock:
    now = staticmethod(time.monotonic)
    wait = staticmethod(time.sleep)


class SkippingClock:
    """Moves only when something waits, and then at once."""

    def __init__(self) -> None:
        self._now_s = 0.0

    def now(self) -> float:
        return self._now_s

    def wait(self, seconds: float) -> None:
        self._now_s += max(seconds, 0.0)
