"""Keep an executor fed with solves, and get over the loss of a worker."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import NamedTuple

from fekcal.errors import FekcalError
from fekcal.model.body import Body
from fekcal.solving.outcome import Outcome

OutcomeOrRefusal = Outcome | FekcalError  # a point that cannot be solved does not stop the others
# These are judgements of cost, and change no result.
BATCH_SECONDS = 0.25  # of work in one message to a worker: enough to hide its cost, and little to lose
LARGEST_BATCH = 20
logger = logging.getLogger(__name__)


class Job(NamedTuple):
    """A body to solve, with its place in the list and its key in the cache."""

    number: int
    body: Body
    key: str


Run = list[Job]  # neighbours that are solved together


class HeldBack(NamedTuple):
    """Stands for the results of a run that fell short within a worker's share of the memory."""

    wanted: float  # bytes; infinite if the solver did not say


class Answer(NamedTuple):
    """What a worker sends back for a batch of runs."""

    by_run: Sequence[list[OutcomeOrRefusal] | HeldBack]
    seconds: float
    log: Sequence[str] = ()


Work = Callable[[list[list[Body]]], Answer | None]  # None comes from a worker with another version of the solver


class Dispatch:
    """Keeps an executor fed. The jobs of a batch that is lost go again one at a time, to find the one at fault.

    Attributes:
        seconds_each: What a solve took in the last batch.
        held_back: The runs that have no result for want of memory, each with the bytes that it wanted.
    """

    def __init__(self, runs: Iterator[Run], work: Work, window: int, seconds_each: float) -> None:
        self._runs, self._work, self._window = runs, work, window
        self._running: dict[Future[Answer | None], list[Run]] = {}
        self._suspects: list[Job] = []
        self.seconds_each = seconds_each
        self.held_back: list[tuple[Run, float]] = []

    def run(self, executor: Executor, renew: Callable[[], Executor] | None) -> Iterator[tuple[Job, OutcomeOrRefusal]]:
        """Each job with its result, as they finish. `renew` makes a new pool in place of a broken one of our own."""
        try:
            while True:
                is_retry = bool(self._suspects) and not self._running
                if is_retry:
                    executor = renew() if renew else executor
                    self._submit(executor, [[self._suspects.pop()]])
                while not (is_retry or self._suspects) and len(self._running) < self._window:
                    executor = renew() if renew and not self._running else executor
                    if not (batch := self._next_batch()):
                        break
                    self._submit(executor, batch)
                if not self._running:
                    return
                wait(self._running, 1, FIRST_COMPLETED)  # it would never wake for a future that its owner cancels
                for future in [future for future in self._running if future.done()]:
                    yield from self._finished(future, is_retry, can_renew=renew is not None)
        finally:
            if self._running and renew:
                executor.shutdown(wait=False, kill_workers=True)  # type: ignore[call-arg]
            for future in self._running if not renew else ():
                future.cancel()

    def _next_batch(self) -> list[Run]:
        """As many whole runs as take about `BATCH_SECONDS`."""
        size = min(BATCH_SECONDS / self.seconds_each, LARGEST_BATCH) if self.seconds_each else 1
        batch: list[Run] = []
        for run in self._runs:
            batch.append(run)
            if sum(map(len, batch)) >= size:
                break
        return batch

    def _submit(self, executor: Executor, batch: list[Run]) -> None:
        try:
            future = executor.submit(self._work, [[job.body for job in run] for run in batch])
        except RuntimeError as error:  # broken, or shut down
            future = Future()
            future.set_exception(BrokenExecutor(str(error)))
        self._running[future] = batch

    def _finished(
        self, future: Future[Answer | None], is_retry: bool, can_renew: bool
    ) -> Iterator[tuple[Job, OutcomeOrRefusal]]:
        """The results of a batch; or if it was lost, none the first time and a refusal the second."""
        batch = self._running.pop(future)
        jobs = [job for run in batch for job in run]
        try:
            answer = future.result()
        except Exception as error:  # each kind of executor has its own
            cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:120]}"
            if not is_retry:
                self._suspects += jobs
            elif can_renew or type(error).__name__ == "KilledWorker":
                yield (
                    jobs[0],
                    FekcalError(f"its worker was lost twice ({cause}); if memory is short, use fewer workers"),
                )
            else:
                raise FekcalError(
                    f"the executor failed ({cause}); check that its workers are alive and have this fekcal, then run "
                    "again: what was finished is in the cache"
                ) from error
            return
        if answer is None:
            raise FekcalError("a worker has another version of fekcal; install this one on every worker")
        self.seconds_each = answer.seconds / len(jobs)
        for line in answer.log:
            logger.info("%s", line)
        for run, results in zip(batch, answer.by_run):
            if isinstance(results, HeldBack):
                self.held_back.append((run, results.wanted))
            else:
                yield from zip(run, results)
