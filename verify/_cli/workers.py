"""The processes behind `--jobs`. None of them outlives the command."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from functools import cache

from derivations.limits import checked

_MOST_BY_DEFAULT = 4


@contextmanager
def workers(jobs: int | None) -> Iterator[Executor | None]:
    """A pool of so many processes, or None if this one is to do all the work."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    count = min(_cores(), _MOST_BY_DEFAULT) if jobs is None else checked(jobs, "jobs")
    if count == 1:
        yield None
        return
    pool = ProcessPoolExecutor(count, initializer=_start_worker)
    try:
        yield pool
    except BaseException:
        for process in multiprocessing.active_children():
            process.kill()
        raise
    finally:
        pool.shutdown()


@contextmanager
def workers_on_demand(jobs: int | None) -> Iterator[None]:
    """Offers so many processes to the computations in a block. They start only if some work is worth sharing."""
    from .._numerics.sharing import offering

    if jobs is not None:
        checked(jobs, "jobs")
    with ExitStack() as stack, offering(cache(lambda: stack.enter_context(workers(jobs)))):
        yield


def _cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; only the parent answers it
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """End this process when its parent ends, even if that was killed."""
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
