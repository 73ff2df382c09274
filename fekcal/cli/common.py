"""What most commands do first and last: find the geometry, show progress, print and set the exit status."""

import shlex
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

from fekcal.cli.options import assignments
from fekcal.errors import FekcalError
from fekcal.files import check_target
from fekcal.report.output import Output
from fekcal.solving.progress import watched_by

if TYPE_CHECKING:
    from fekcal.records.roles import Reading
    from fekcal.report.page import Filing

QUIET_SECONDS = 0.7  # work that ends sooner shows no bar


def reading(flags: dict[str, Any]) -> "Reading":
    """Takes the flags on how to read a table out of a command's keyword arguments."""
    from fekcal.records.roles import Reading

    columns, units = assignments("--column", flags.pop("columns")), assignments("--unit", flags.pop("column_units"))
    return Reading(columns, units, flags.pop("sheet"), flags.pop("decimal"))


def filing(flags: dict[str, Any]) -> "Filing | None":
    """Takes --report and --note out of a command's keyword arguments."""
    path, notes = flags.pop("report"), assignments("--note", flags.pop("notes"))
    if not path:
        if notes:
            raise FekcalError("a note goes into a report; add --report FILE.html")
        return None
    from fekcal.report.page import Filing

    return Filing(
        check_target(path, [".html", ".htm"]), notes, shlex.join(["fekcal", *click.get_current_context().obj])
    )


def notice(message: str) -> None:
    click.echo(message, err=True)


def emit(output: Output, output_format: str) -> None:
    click.echo(output.as_format(output_format))


@contextmanager
def progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    started, counts = time.monotonic(), [0, 0]
    bars: list[Any] = []
    with ExitStack() as stack:

        def watch(planned: int, finished: int) -> None:
            counts[0], counts[1] = counts[0] + planned, counts[1] + finished
            if not bars and time.monotonic() - started > QUIET_SECONDS:
                from rich.console import Console
                from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

                columns = "solving", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
                bars.append(stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True)))
                bars[0].add_task("")
            if bars:
                bars[0].update(0, total=counts[0], completed=counts[1])

        with watched_by(watch):
            yield
