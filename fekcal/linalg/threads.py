"""Keep BLAS to one thread. Most matrices here are too small to share, and trying makes them slower."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_LOCK = threading.Lock()
_holders: list[Any] = []  # the first has the limit; solves in other threads share it, and the last out lifts it


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_thread() -> Iterator[None]:
    with _LOCK:
        _holders.append(None if _holders else _thread_pools().limit(limits=1))
    try:
        yield
    finally:
        with _LOCK:
            if limit := _holders.pop():
                limit.restore_original_limits()
