"""The server's state by topic, pushed to every open page.

Pages hold nothing of their own, so a reload or a second tab sees the same run. Only each topic's
latest value is kept, and a page gets the next when it has taken the last: a slow one skips
frames rather than queues them.
"""

import asyncio
import contextlib
import threading
import time
from collections.abc import Callable

import msgspec
import numpy as np
from starlette.websockets import WebSocket, WebSocketDisconnect

HEARTBEAT_S = 0.5


def _plain_number(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(f"A {type(value).__name__} cannot be sent to the page.")


class StateBroadcaster:
    def __init__(self) -> None:
        self._topics: dict[str, msgspec.Raw] = {}
        self._wakers: set[Callable[[], object]] = set()
        self._lock = threading.Lock()

    @property
    def watched(self) -> bool:
        return bool(self._wakers)

    def publish(self, topic: str, value: object) -> None:
        """From any thread."""
        encoded = msgspec.Raw(msgspec.json.encode(value, enc_hook=_plain_number))
        with self._lock:
            if self._topics.get(topic) != encoded:
                self._topics[topic] = encoded
                for wake in self._wakers:
                    wake()

    def snapshot(self) -> dict[str, msgspec.Raw]:
        with self._lock:
            return dict(self._topics)

    async def feed(self, socket: WebSocket) -> None:
        changed, loop = asyncio.Event(), asyncio.get_running_loop()

        def wake() -> None:
            loop.call_soon_threadsafe(changed.set)

        await socket.accept()
        with self._lock:
            self._wakers.add(wake)
        sent: dict[str, msgspec.Raw] = {}
        try:
            while True:
                changed.clear()
                topics = self.snapshot()
                news = {
                    name: value for name, value in topics.items() if sent.get(name) is not value
                }
                await socket.send_text(
                    msgspec.json.encode({**news, "clock": time.monotonic()}).decode()
                )
                sent = topics
                if (await socket.receive())["type"] == "websocket.disconnect":
                    return
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), HEARTBEAT_S)
        except WebSocketDisconnect:
            return
        finally:
            with self._lock:
                self._wakers.remove(wake)
