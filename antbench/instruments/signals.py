"""Keeping Ctrl-C and its relatives from leaving an instrument unsafe."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator

_ENDING = ("SIGTERM", "SIGHUP", "SIGBREAK")
_ALL = ("SIGINT", *_ENDING)


def terminate_as_interrupt() -> contextlib.AbstractContextManager[None]:
    """By default these signals end Python at once, which would leave RF on."""
    return _handling(_ENDING, signal.default_int_handler, lambda now: now is signal.SIG_DFL)


def signals_held() -> contextlib.AbstractContextManager[None]:
    """A second Ctrl-C must not cut short the switching off."""
    return _handling(_ALL, signal.SIG_IGN, lambda _: True)


@contextlib.contextmanager
def signals_deferred() -> Iterator[None]:
    """A first Ctrl-C takes effect when the block has ended."""
    came: list[int] = []
    try:
        with _handling(_ALL, lambda n, _: came.append(n), lambda now: now is not signal.SIG_IGN):
            yield
    finally:
        if came:
            signal.raise_signal(came[0])


@contextlib.contextmanager
def _handling(
    names: tuple[str, ...], handler: "signal._HANDLER", replaces: Callable[[object], bool]
) -> Iterator[None]:
    before = {}
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
            current = signal.getsignal(number)
            if current is not None and replaces(current):
                before[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
