"""Warnings that every view shows, such as that RF or a motor may still be on."""

import re
import threading
import uuid

from antbench.instruments.roles import ROLES, Role
from antbench.web.broadcaster import StateBroadcaster

_MAX_ALERTS = 5
_SENTENCE_END = re.compile(r"(?<=[.])\s+")


class Alerts:
    """Each stands until it is dismissed, or until its instrument answers again."""

    def __init__(self, broadcaster: StateBroadcaster) -> None:
        self._broadcaster = broadcaster
        self._standing: dict[str, tuple[str, str]] = {}
        self._lock = threading.Lock()

    def add(self, message: str, role: Role | None = None) -> None:
        """Of an instrument's, the first sentence is shown, and the cause is one click away."""
        named = (name for name in ROLES if message.startswith(ROLES[name].not_closed_warning))
        role = role or next(named, None)
        text, *cause = _SENTENCE_END.split(message, 1) if role else [message]
        with self._lock:
            others = [name for name in self._standing if name not in ROLES]
            if role is None and len(others) >= _MAX_ALERTS:
                del self._standing[others[0]]
            self._standing[role or text] = text, "".join(cause)
            self._publish()

    def clear(self, role: Role) -> None:
        with self._lock:
            if self._standing.pop(role, None):
                self._publish()

    def dismiss(self) -> None:
        with self._lock:
            self._standing = {}
            self._publish()

    def _publish(self) -> None:
        texts, causes = ([each[part] for each in self._standing.values()] for part in (0, 1))
        shown = {
            "id": uuid.uuid4().hex,
            "text": "\n".join(texts),
            "detail": "\n".join(filter(None, causes)),
        }
        self._broadcaster.publish("alert", shown if texts else None)
