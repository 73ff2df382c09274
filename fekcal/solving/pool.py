"""fekcal's own worker processes: their start, their log, and their end with that of the process that started them."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from logging.handlers import BufferingHandler
from typing import Any

import psutil

from fekcal.errors import MachineFault

IDLE_SECONDS = 5  # for which a worker waits for more work, such as the next round of a fit
WATCH_SECONDS = 0.5  # between two of a worker's looks at its parent
_started = threading.local()  # its `pool` is the last one that this thread was given


def pool_of(workers: int) -> Executor:
    """Fresh processes, as gmsh needs, which do not import the caller's script. They are kept for a few seconds."""
    from loky import get_reusable_executor

    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    # loky would take a big part's kept factors for a leak, and start the worker again without them.
    environment = threads | {"LOKY_MAX_MEMORY_LEAK_SIZE": str(sys.maxsize)}
    try:
        pool: Executor = get_reusable_executor(
            workers, timeout=IDLE_SECONDS, env=environment, initializer=_serve, initargs=(os.getpid(),)
        )
        _started.pool = pool
        with _interrupts_deferred():
            pool.submit(os.getpid)  # the first task starts them
    except OSError as error:  # their locks are files in shared memory
        raise MachineFault(f"cannot start workers: {error.strerror or error}; run with --workers 1") from error
    return pool


def stop_workers() -> None:
    """End any workers now, whatever they are doing."""
    pool: Any = vars(_started).pop("pool", None)
    if pool:
        pool.shutdown(kill_workers=True)


@contextmanager
def kept_log() -> Iterator[list[str]]:
    """A list that at the end of the block holds what fekcal logged in it. A worker has no log of its own."""
    logger, handler, lines = logging.getLogger("fekcal"), BufferingHandler(sys.maxsize), list[str]()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield lines
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        lines += [record.getMessage() for record in handler.buffer]


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Hold Ctrl-C back. A process that is started within inherits that, and so prints no traceback as it loads."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # first, since starting it would let Ctrl-C through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int) -> None:
    """Begin as a worker: leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """Wait for the parent to die, and then end this process and its mesher."""
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(parent)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(WATCH_SECONDS)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    psutil.Process().kill()
