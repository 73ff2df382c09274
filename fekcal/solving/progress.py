"""Let whoever started long work watch it, without threading a callback through every call."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")


class Stage:
    """So many things of one kind to do, such as solves or specimens, with the time that the rest should take.

    Attributes:
        things: Their name, in the plural.
        earlier: How many were done in the job's earlier stages of this name, such as the rounds of a fit.
    """

    def __init__(self, things: str, planned: int, before: "Stage | None" = None) -> None:
        self.things, self.planned, self.done = things, planned, 0
        self.earlier: int = before.earlier + before.done if before else 0
        self._seconds_each: float | None = before._seconds_each if before else None
        self.share_among(1)

    @property
    def left(self) -> int:
        return self.planned - self.done

    def share_among(self, workers: int) -> None:
        """From now on so many are done at once. Their pace is timed afresh."""
        self._workers, self._timed = workers, 0
        self._timed_from = self._last_done = time.monotonic()

    def advance(self, count: int = 1) -> None:
        """Count so many more as done by work."""
        self.done += count
        self._timed += count
        self._last_done = time.monotonic()
        if self._timed >= self._workers:  # before that, most of the work that has been done does not show
            self._seconds_each = (self._last_done - self._timed_from) * self._workers / self._timed

    def skip(self) -> None:
        """Count one as done with no work, as from the cache. It says nothing of the pace."""
        self.done += 1

    def seconds_left(self) -> float | None:
        """The time that the rest should take; None if none has been timed, or if they are overdue."""
        if self._seconds_each is None or not self.left:
            return None
        seconds = self._seconds_each * max(self.left / self._workers, 1) - (time.monotonic() - self._last_done)
        return seconds if seconds > 0 else None


class Watcher:
    """Follows the stages of a job. This one shows nothing.

    Attributes:
        stages: Those under way, the outermost first.
    """

    def __init__(self) -> None:
        self.stages: tuple[Stage, ...] = ()
        self._latest: dict[str, Stage] = {}

    def begin(self, things: str, planned: int) -> Stage:
        """A new stage, which counts on from the last one of that name."""
        begun = self._latest[things] = Stage(things, planned, self._latest.get(things))
        self.stages += (begun,)
        self.changed()
        return begun

    def end(self, ended: Stage) -> None:
        self.stages = tuple(each for each in self.stages if each is not ended)
        self.changed()

    def changed(self) -> None:
        """Called when a stage has begun or ended."""


_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Tell this watcher of the stages within."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def is_watched() -> bool:
    return _WATCHER.get() is not None


@contextmanager
def stage(things: str, planned: int = 0) -> Iterator[Stage]:
    """A stage that lasts as long as the block."""
    watcher = _WATCHER.get() or Watcher()
    begun = watcher.begin(things, planned)
    try:
        yield begun
    finally:
        watcher.end(begun)


def counted(things: str, items: Sequence[T]) -> Iterator[T]:
    """The items, as a stage in which each is done when the next is asked for."""
    with stage(things, len(items)) as counting:
        for item in items:
            yield item
            counting.advance()


def report(planned: int = 0, finished: int = 0) -> None:
    """Count so many more as planned, or as finished, in any stage that a caller has begun."""
    if (watcher := _WATCHER.get()) and watcher.stages:
        watcher.stages[-1].planned += planned
        watcher.stages[-1].advance(finished)
