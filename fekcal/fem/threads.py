"""Keep BLAS to one thread. Most matrices here are too small to share, and trying makes them slower."""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    return _thread_pools().limit(limits=1, user_api="blas")
