"""An instrument's settings as its user left them, and what was changed since."""

import re
from collections.abc import Callable, Mapping, Sequence

from antbench.instruments.links.scpi import NOT_A_READING

State = dict[str, str]
"""Replies, by the header that both sets and queries each."""

_FLAGS = {"ON": "1", "TRUE": "1", "OFF": "0", "FALSE": "0"}


def same(one: str, other: str) -> bool:
    """Whether two spellings mean one setting: `+1.0E+03` and `1000`, `ON` and `1`."""
    first, second = (re.sub(r"""[+"'\s]""", "", text).upper() for text in (one, other))
    first, second = _FLAGS.get(first, first), _FLAGS.get(second, second)
    try:
        return float(first) == float(second)
    except ValueError:
        return first == second


def reading(reply: str | None) -> float | None:
    """None for a reply that is missing, or is no number."""
    try:
        value = float(reply or "")
    except ValueError:
        return None
    return value if abs(value) < NOT_A_READING else None


class Panel:
    """Holds chosen settings against the front panel, follows it in the rest, and can undo."""

    def __init__(
        self, read: Callable[[], State], write: Callable[[Sequence[tuple[str, str]]], None]
    ) -> None:
        self._read, self._write = read, write
        self.state: State = {}
        self.found: State = {}
        """The user's own value of each setting that differs from it now, or may."""
        self._asked: State = {}
        self._sure = True

    @property
    def users(self) -> State:
        """The state as the user last had it."""
        return self.state | self.found

    def refresh(self) -> set[str]:
        """Read the instrument, and return what somebody else has changed."""
        before, self.state = self.state, self._read()
        moved = {key for key, value in before.items() if self.state.get(key) != value}
        for key in moved:
            self._asked.pop(key, None)
            # After a change of ours that broke off, a difference may be our own doing.
            if self._sure:
                self.found.pop(key, None)
        self._sure = True
        return moved

    def hold(self, wanted: Mapping[str, str]) -> bool:
        """Set what is not so already, in order, and give back to the user whatever is no longer
        named. Returns whether anything was sent."""
        released = {key: value for key, value in self.found.items() if key not in wanted}
        sent = self.change({**dict(reversed(released.items())), **wanted})
        for key in released:
            if key in self.found and same(self.state[key], self.found[key]):
                del self.found[key]
        return sent

    def change(self, wanted: Mapping[str, str]) -> bool:
        changes = [(key, value) for key, value in wanted.items() if not self._is(key, value)]
        if not changes:
            return False
        before = self.state
        for key, _ in changes:
            self.found.setdefault(key, before[key])
        self._sure = False
        self._write(changes)
        self.state = self._read()
        self._sure = True
        self._asked.update(changes)
        return True

    def expect_change(self, key: str) -> None:
        """Before we set it unseen, so that the user's value is still put back."""
        if key in self.state:
            self.found.setdefault(key, self.state[key])
        self.mark_stale()

    def mark_stale(self) -> None:
        """Our own commands may have changed settings since they were last read."""
        self._sure = False

    def _is(self, key: str, value: str) -> bool:
        # The instrument rounds, so a value that it has been given once counts as set.
        return self._asked.get(key) == value or same(self.state[key], value)
