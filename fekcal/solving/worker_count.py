"""How many workers to start: as many as the work repays, the free cores can run, and the free memory can hold."""

import math
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import psutil

from fekcal.linalg import memory
from fekcal.memo import remembered
from fekcal.model.body import Body, Body3D
from fekcal.notes import announce
from fekcal.solving.execution import FREE_CORES
from fekcal.solving.settings import Settings

# These are judgements of cost, and change no result.
POOL_SECONDS = 2.0  # starting workers pays only for more work than this
WORKER_SECONDS = 0.5  # and starting one more, only if each then has this much to do
LOADING_SECONDS = 1.0  # of the first solve may go to loading the solver
SOLID_SECONDS = 1.0  # are expected of a solid until one has been timed, so that workers need not wait for the first
WORKER_BYTES, MESHER_BYTES = 1.5e8, 1.5e8  # that a worker holds between solves, and that a solid's mesher takes
PLANE_BYTES, SOLID_BYTES = 1e8, 5e8  # the least share of the memory that is worth giving a worker
SAMPLE_SECONDS = 0.1  # for which the cores are watched
SAMPLE_LASTS = 10.0  # seconds, after which they are watched again


class Workers(NamedTuple):
    """How many processes solve at once, and the bytes that the solve of each may take. One is the caller's own."""

    number: int
    share: float = math.inf


class Cost:
    """What one kind of solve has cost lately.

    Attributes:
        worker_bytes: What a worker holds besides its solve.
        solve_bytes: What a solve is expected to need.
    """

    def __init__(self, is_solid: bool) -> None:
        self.worker_bytes = WORKER_BYTES + (MESHER_BYTES if is_solid else 0)
        self.solve_bytes = SOLID_BYTES if is_solid else PLANE_BYTES
        self._is_solid, self._is_loaded = is_solid, False
        self._times: deque[float] = deque(maxlen=3)

    @property
    def seconds(self) -> float:
        """The time of one solve: the least of the last few, so that one stall starts no workers."""
        return min(self._times, default=SOLID_SECONDS if self._is_solid else 0.0)

    def record(self, seconds: float) -> None:
        """Take note of the time of one solve."""
        self._times.append(seconds)

    @contextmanager
    def measured(self, count: int) -> Iterator[None]:
        """Take note of the cost of so many solves, which this process makes within."""
        started, (held, earlier_peak) = time.perf_counter(), memory.held_and_peak_bytes()
        yield
        seconds = time.perf_counter() - started - (0 if self._is_loaded else LOADING_SECONDS)
        if seconds > 0:
            self.record(seconds / count)
        self._is_loaded = True
        # A solid keeps within its share by itself, but a plane solve does not look before it takes.
        if not self._is_solid and (peak := memory.held_and_peak_bytes()[1]) > earlier_peak:
            self.solve_bytes = max(self.solve_bytes, peak - held)


def cost_of(body: Body, settings: Settings) -> Cost:
    """The cost of solves like this one. It is kept for the whole job, so a fit's later rounds need no trial."""
    return remembered((Cost, type(body).__name__, settings.material.flow), lambda: Cost(isinstance(body, Body3D)))


def workers_for(cost: Cost, left: int, together: int, asked: int) -> Workers:
    """The workers for `left` solves, which go in runs of `together`. `asked` is the most, or `FREE_CORES`."""
    work, runs = cost.seconds * left, math.ceil(left / together)
    if asked == 1 or runs < 2 or work <= POOL_SECONDS:
        return Workers(1)
    useful = min(runs, max(int(work / WORKER_SECONDS), 2))
    return _granted(asked, useful, cost.worker_bytes, cost.solve_bytes)


def workers_of_size(task_bytes: float, asked: int) -> int:
    """The number of workers for tasks other than solves, each of which needs so much memory."""
    return _granted(asked, math.inf, WORKER_BYTES, task_bytes).number


def within_memory(most: int, worker_bytes: float, solve_bytes: float) -> Workers:
    """Up to `most` workers, each with room for such a solve. They divide all the free memory among them."""
    free = memory.free_bytes()
    count = int(min(most, free / (worker_bytes + solve_bytes)))
    return Workers(count, free / count - worker_bytes) if count > 1 else Workers(1)


def free_cores() -> int:
    """The idle ones of the cores that this process may run on, up to a container's quota; and at least one."""
    from loky import cpu_count

    if (allowed := cpu_count()) == 1:
        return 1
    process, busy = psutil.Process(), psutil.cpu_percent(SAMPLE_SECONDS, percpu=True)
    if hasattr(process, "cpu_affinity"):  # macOS has none
        own = set(process.cpu_affinity())
        busy = [percent for core, percent in enumerate(busy) if core in own] or busy
    return max(min(allowed, round(len(busy) - sum(busy) / 100)), 1)


def _granted(asked: int, useful: float, worker_bytes: float, solve_bytes: float) -> Workers:
    """The workers that the machine has room for. A user who asked for more is told so, once."""
    if asked == FREE_CORES:
        lately = free_cores, time.monotonic() // SAMPLE_LASTS
        return within_memory(int(min(remembered(lately, free_cores), useful)), worker_bytes, solve_bytes)
    wanted = int(min(asked, useful))
    workers = within_memory(wanted, worker_bytes, solve_bytes)
    if workers.number < wanted:
        message = (
            f"Using {workers.number} of the {asked} workers, since each needs about "
            f"{(worker_bytes + solve_bytes) / 1e9:.2g} GB of memory and {memory.free_bytes() / 1e9:.3g} GB is free."
        )
        remembered(_granted, lambda: announce(message))
    return workers
