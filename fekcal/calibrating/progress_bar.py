"""Show a long job's progress on standard error: a bar on a terminal, and elsewhere a line now and then."""

import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fekcal.notes import announce
from fekcal.solving.progress import Stage, Watcher, is_watched, watched_by

if TYPE_CHECKING:
    from rich.live import Live
    from rich.table import Table

SILENCE_VARIABLE = "FEKCAL_NO_PROGRESS"
QUIET_SECONDS = 0.7  # work that ends sooner shows no bar
FIRST_LINE_SECONDS, LINE_SECONDS = 10.0, 30.0  # before the first line of a log, and between its lines
REDRAW_SECONDS = 0.25
BAR_WIDTH = 24  # characters


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the work within, unless something is watching it already."""
    if is_watched() or os.environ.get(SILENCE_VARIABLE):
        yield
        return
    display = _Display()
    try:
        with watched_by(display):
            yield
    finally:
        display.close()


def duration(seconds: float) -> str:
    """A time in words, no more exact than a forecast of it can be."""
    if seconds < 100:
        return f"{max(round(seconds), 1)} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 100 else f"{minutes / 60:.1f} h"


def described(stage: Stage) -> str:
    """How far a stage is, and its time left. A search, which asks for one solve at a time, knows neither end."""
    done = stage.earlier + stage.done
    if stage.planned == 1:
        return f"{stage.things}: at number {stage.earlier + 1:,}"
    count, seconds = f"{stage.things}: {done:,} of {stage.earlier + stage.planned:,}", stage.seconds_left()
    return count if seconds is None else f"{count}, about {duration(seconds)} left"


class _Display(Watcher):
    """Shows the stages that are under way. Its own thread keeps it going through a long solve.

    The bar is gone whenever no stage is under way, which is when results are printed.
    """

    def __init__(self) -> None:
        super().__init__()
        self._started: float | None = None  # when the first stage began
        self._next_line = FIRST_LINE_SECONDS
        self._bar: Live | None = None
        self._lock, self._is_closed = threading.Lock(), threading.Event()

    def changed(self) -> None:
        if self._started is None:
            self._started = time.monotonic()
            threading.Thread(target=self._keep_showing, daemon=True).start()
        self._show()

    def close(self) -> None:
        self._is_closed.set()
        self._show()

    def _keep_showing(self) -> None:
        while not self._is_closed.wait(REDRAW_SECONDS):
            self._show()

    def _show(self) -> None:
        with self._lock:
            stages = () if self._is_closed.is_set() else self.stages
            # One specimen, or one crack length, is not worth counting beside its solves.
            stages = tuple(stage for stage in stages if stage.planned > 1) or stages[-1:]
            if not stages or self._started is None:
                self._remove_bar()
                return
            elapsed = time.monotonic() - self._started
            if not _has_room_for_a_bar():
                self._log(stages, elapsed)
            elif elapsed >= QUIET_SECONDS:
                self._draw(stages)

    def _log(self, stages: Sequence[Stage], elapsed: float) -> None:
        if elapsed >= self._next_line:
            self._next_line = elapsed + LINE_SECONDS
            announce(f"After {duration(elapsed)}, {'; '.join(map(described, stages))}.")

    def _draw(self, stages: Sequence[Stage]) -> None:
        from rich.console import Console
        from rich.live import Live

        if self._bar is None:
            self._bar = Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
            self._bar.start()
            self._bar.console.show_cursor()  # or a command that is killed would leave it hidden
        self._bar.update(_bars(stages), refresh=True)

    def _remove_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def _has_room_for_a_bar() -> bool:
    """Whether standard error is a terminal that can redraw a line, and that --verbose is not writing to."""
    import logging

    is_verbose = logging.getLogger("fekcal").isEnabledFor(logging.INFO)
    return sys.stderr.isatty() and os.environ.get("TERM") not in ("dumb", "unknown") and not is_verbose


def _bars(stages: Sequence[Stage]) -> "Table":
    """A row for each stage. The bar of one with no known end only pulses."""
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    rows = Table.grid(padding=(0, 1))
    for stage in stages:
        total = stage.earlier + stage.planned if stage.planned > 1 else None
        rows.add_row(ProgressBar(total, stage.earlier + stage.done, BAR_WIDTH), described(stage))
    return rows
