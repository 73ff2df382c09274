"""Where solves run and whether they are cached: set once round a job, however deep in it they start."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from fekcal.errors import FekcalError
from fekcal.memo import one_job

if TYPE_CHECKING:
    from concurrent.futures import Executor

MOST_WORKERS = 1024
FREE_CORES = -1  # as a count of workers: one for each core that is free when they start


@dataclass(frozen=True)
class Execution:
    """Where solves run, and whether they are cached."""

    workers: int = 1
    executor: "Executor | None" = None
    cache: bool = True


_CURRENT: ContextVar[Execution | None] = ContextVar("execution", default=None)


def current() -> Execution:
    """What the innermost `using` set."""
    return _CURRENT.get() or Execution()


@contextmanager
def using(workers: int | None = None, executor: "Executor | None" = None, *, cache: bool = True) -> Iterator[None]:
    """Run the solves within on these workers or this executor, as one job. What is left out stays as it was."""
    execution = replace(current(), cache=cache and current().cache)
    if workers is not None:
        if isinstance(workers, bool) or (workers != FREE_CORES and workers not in range(1, MOST_WORKERS + 1)):
            raise FekcalError(
                f"workers is {workers!r}; it must be a whole number from 1 to {MOST_WORKERS}, or {FREE_CORES} for the "
                "free cores"
            )
        execution = replace(execution, workers=int(workers))
    if executor is not None:
        if type(executor).__name__ == "Client" and hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)  # a Dask client's own futures are of another kind
        if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
            raise FekcalError(f"executor is {executor!r:.60}; it must be a concurrent.futures executor")
        execution = replace(execution, executor=executor)
    token = _CURRENT.set(execution)
    try:
        with one_job():
            yield
    finally:
        _CURRENT.reset(token)
