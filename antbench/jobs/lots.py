"""Running one job over many files, on several cores where that pays."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from antbench.analysis.reflection.lot import RefusedFile
from antbench.errors import InputError
from antbench.interaction import Operator

T = TypeVar("T")

# Starting a process costs about half a second of imports.
_MIN_PARALLEL_WORK_S = 1.0
_CHUNK_S = 0.04
_MAX_PROCESSES = 8


def usable_cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return min(len(allowed(0)) if allowed else os.cpu_count() or 1, _MAX_PROCESSES)


def map_files(
    function: Callable[[str], T],
    files: Sequence[str],
    operator: Operator | None = None,
    task: str = "Reading",
    processes: int = 1,
) -> Iterator[T | RefusedFile]:
    """Each file's result in order, as it is ready; a file that raises InputError is Refused.

    With several processes `function` must pickle, and since they may be spawned, a script that
    asks for them needs an `if __name__ == "__main__":` guard.
    """
    operator = operator or Operator()
    for done, result in enumerate(_results(function, files, processes), start=1):
        operator.check_cancelled()
        operator.progress(task, done, len(files))
        yield result


def _results(
    function: Callable[[str], T], files: Sequence[str], processes: int
) -> Iterator[T | RefusedFile]:
    if "-" in files:
        processes = 1  # Another process would not see our standard input.
    # The first file is not timed: it pays for imports and caches.
    yield from _run(function, files[:1])
    started = time.perf_counter()
    for done in range(1, len(files)):
        yield from _run(function, files[done : done + 1])
        spent_s, rest = time.perf_counter() - started, files[done + 1 :]
        each_s = spent_s / done
        if processes > 1 and spent_s > _CHUNK_S and each_s * len(rest) > _MIN_PARALLEL_WORK_S:
            size = max(1, round(_CHUNK_S / each_s))
            chunks = deque(rest[first : first + size] for first in range(0, len(rest), size))
            yield from _shared(function, chunks, processes - 1)
            return


def _shared(
    function: Callable[[str], T], chunks: deque[Sequence[str]], helpers: int
) -> Iterator[T | RefusedFile]:
    """This process works too. Few chunks are out at a time, so few traces are held."""
    import multiprocessing
    import platform
    from concurrent.futures import Future, ProcessPoolExecutor

    # A fork saves the imports and keeps the caches, but is safe only on Linux and with one thread.
    can_fork = platform.system() == "Linux" and threading.active_count() == 1
    context = multiprocessing.get_context("fork" if can_fork else "spawn")
    pool = ProcessPoolExecutor(helpers, context, _serve_parent)
    try:
        starts = [pool.submit(_run, function, ()) for _ in range(helpers)]
        in_order: deque[Future[list[T | RefusedFile]]] = deque()
        while chunks or in_order:
            is_ready = any(start.done() for start in starts)
            busy = sum(not future.done() for future in in_order)
            if in_order and (in_order[0].done() or not chunks or len(in_order) > 8 * helpers):
                yield from in_order.popleft().result()
            elif is_ready and busy < 2 * helpers:
                in_order.append(pool.submit(_run, function, chunks.popleft()))
            else:
                in_order.append(Future())
                in_order[-1].set_result(_run(function, chunks.popleft()))
    finally:
        pool.shutdown(cancel_futures=True)


def _run(function: Callable[[str], T], files: Sequence[str]) -> list[T | RefusedFile]:
    results: list[T | RefusedFile] = []
    for file in files:
        try:
            results.append(function(file))
        except InputError as error:
            results.append(RefusedFile(file, str(error)))
    return results


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    import multiprocessing

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
