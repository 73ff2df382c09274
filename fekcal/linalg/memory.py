"""How much memory a solve may take, alone or as one of several."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import psutil

from fekcal.errors import FekcalError

LIMIT_VARIABLE = "FEKCAL_MEMORY_GB"
# A container's limit and its use, in the two versions of Linux's control groups.
_CONTAINER_FILES = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


@dataclass
class Share:
    """One worker's part of the memory, in bytes."""

    allowed: float
    wanted: float = 0.0  # the most that a solve asked for and could not have


_SHARE: ContextVar[Share | None] = ContextVar("share", default=None)


@contextmanager
def held_to(allowed: float) -> Iterator[Share]:
    """Let the solves within see no more than so many bytes as free."""
    token = _SHARE.set(share := Share(allowed))
    try:
        yield share
    finally:
        _SHARE.reset(token)


def free_bytes(wanted: float = math.inf) -> float:
    """The memory that is free: the least of the machine's, the container's, FEKCAL_MEMORY_GB and a worker's share.

    `wanted` is what the caller means to take. By it a worker knows whether its share was too small, and by how much.
    """
    free = _free_on_the_machine()
    if share := _SHARE.get():
        free = min(free, share.allowed)
        if wanted > free:
            share.wanted = max(share.wanted, wanted)
    return free


def held_and_peak_bytes() -> tuple[float, float]:
    """The memory that this process holds, and the most that it has ever held."""
    now = psutil.Process().memory_info()
    if sys.platform == "win32":
        return now.rss, now.peak_wset
    import resource

    return now.rss, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _free_on_the_machine() -> float:
    limits = [float(psutil.virtual_memory().available)]
    for limit, statistics, usage_key in _CONTAINER_FILES:
        with suppress(OSError, ValueError, KeyError):
            allowed, lines = (Path("/sys/fs/cgroup", name).read_text() for name in (limit, statistics))
            limits.append(int(allowed) - int(dict(line.split() for line in lines.splitlines())[usage_key]))
    if stated := os.environ.get(LIMIT_VARIABLE):
        limits.append(_stated_bytes(stated))
    return min(limits)


def _stated_bytes(stated: str) -> float:
    with suppress(ValueError):
        if float(stated) > 0:
            return 1e9 * float(stated)
    raise FekcalError(f"{LIMIT_VARIABLE} is {stated!r}; it must be a positive number of gigabytes")


def free_in_words(free: float) -> str:
    """So many free bytes, with the variable that limits them if it does."""
    stated = os.environ.get(LIMIT_VARIABLE)
    is_stated = stated and free == _stated_bytes(stated)
    return f"{LIMIT_VARIABLE} allows {free / 1e9:.2g} GB" if is_stated else f"{free / 1e9:.2g} GB is free"
