"""One guided run as the pages see it, and the operator who answers from a page."""

import threading
import uuid
from collections import deque
from typing import Any, Literal

from antbench.errors import AntbenchError, Cancelled
from antbench.interaction import Operator
from antbench.web.alerts import Alerts
from antbench.web.broadcaster import StateBroadcaster

Status = Literal["running", "done", "stopped", "failed"]
_MAX_WARNINGS = 30


class Conflict(AntbenchError):
    """The request no longer fits: another run has the bench, or the prompt was answered."""


class GuidedRun:
    def __init__(
        self, broadcaster: StateBroadcaster, kind: str, request_id: str, title: str
    ) -> None:
        self.kind, self.request_id = kind, request_id
        self._broadcaster = broadcaster
        self._warnings: deque[str] = deque(maxlen=_MAX_WARNINGS)
        self._shown: dict[str, Any] = {}
        self._lock = threading.Lock()
        self.show(id=request_id, title=title, status="running", prompt=None, progress=None)

    def show(self, **changes: object) -> None:
        with self._lock:
            self._shown |= changes
            self._broadcaster.publish(
                f"run.{self.kind}", self._shown | {"warnings": [*self._warnings]}
            )

    def note(self, text: str, *, warning: bool = False) -> None:
        """A warning stays. Other news stands until the run moves on."""
        with self._lock:
            if warning:
                self._warnings.append(text)
        self.show(news=None if warning else text)

    def end(self, status: Status, error: str | None = None, cause: str | None = None) -> None:
        self.show(status=status, error=error, cause=cause, prompt=None, progress=None)


class PageOperator(Operator):
    """Belongs to the bench, and speaks for whichever run is on."""

    def __init__(self, broadcaster: StateBroadcaster) -> None:
        self.run: GuidedRun | None = None
        self.alerts = Alerts(broadcaster)
        self._changed = threading.Condition()
        self._cancelled = False
        self._prompt_id: str | None = None
        self._answer = ""

    def instruct(self, message: str) -> None:
        self._prompt(message, wants_text=False)

    def rehearse(self, message: str) -> None:
        self.instruct(message)

    def ask(self, question: str) -> str:
        return self._prompt(question, wants_text=True)

    def tell(self, message: str) -> None:
        if self.run:
            self.run.note(message)

    def warn(self, message: str) -> None:
        """One that says RF or a motor may be on is seen from every view, while that is so."""
        if self.run is None or "MAY STILL BE" in message:
            self.alerts.add(message)
        else:
            self.run.note(message, warning=True)

    def progress(self, task: str, done: int, total: int) -> None:
        if self.run:
            self.run.show(news=None, progress={"task": task, "done": done, "total": total})

    def check_cancelled(self) -> None:
        if self._cancelled:
            raise Cancelled

    def set_cancelled(self, cancelled: bool) -> None:
        with self._changed:
            self._cancelled = cancelled
            self._changed.notify_all()

    def answer(self, prompt_id: str, text: str) -> None:
        """A second click, or one from another tab, must not confirm the next prompt unseen."""
        with self._changed:
            if prompt_id != self._prompt_id:
                raise Conflict("That prompt has been answered already.")
            self._prompt_id, self._answer = None, text
            self._changed.notify_all()

    def _prompt(self, text: str, *, wants_text: bool) -> str:
        if (run := self.run) is None:
            raise Cancelled
        with self._changed:
            self._prompt_id = uuid.uuid4().hex
            run.show(
                news=None, prompt={"id": self._prompt_id, "text": text, "wants_text": wants_text}
            )
            self._changed.wait_for(lambda: self._prompt_id is None or self._cancelled)
            self._prompt_id = None
        run.show(prompt=None)
        self.check_cancelled()
        return self._answer
