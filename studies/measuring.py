"""Timing for the benchmarks: rivals take turns in one run, and memory is measured in a process of its own."""

import multiprocessing
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from common import QUICK


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def best_times(jobs: Sequence[Callable[[], object]], rounds: int = 5) -> list[float]:
    return [min(each) for each in zip(*([seconds(job) for job in jobs] for _ in range(1 if QUICK else rounds)))]


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _measured(job: Callable[[], Any], warm_up: Callable[[], object]) -> tuple[Any, float, int]:
    warm_up()
    start = time.perf_counter()
    return job(), time.perf_counter() - start, peak_bytes()


def alone(job: Callable[[], Any], warm_up: Callable[[], object]) -> tuple[Any, float, int]:
    """The job's result, its seconds, and the peak memory of a fresh process, imports included."""
    # A fork server is small, whereas a child of this process would inherit its peak.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_measured, job, warm_up).result()


def traced_peak(job: Callable[[], object]) -> int:
    """The most that a job's own arrays and objects take at one time, in bytes."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
