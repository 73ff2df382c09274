"""How a command runs: its defaults; and --workers, --no-progress, --no-cache and --scheduler, which hold for all of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from fekcal.errors import FekcalError

PATIENCE = 15  # seconds, for a scheduler to answer and for its first worker to join
WORKERS_VARIABLE = "FEKCAL_WORKERS"


def use_the_machine(context: click.Context) -> None:
    """Let any long job of this command take the free cores and show its progress, unless a flag then says otherwise."""
    from fekcal.calibrating.progress_bar import progress_bar
    from fekcal.solving.execution import FREE_CORES, MOST_WORKERS

    stated = os.environ.get(WORKERS_VARIABLE)
    try:
        _use(context, workers=int(stated or FREE_CORES))
    except ValueError:
        raise FekcalError(f"{WORKERS_VARIABLE} is {stated!r}; it must be from 1 to {MOST_WORKERS}, or unset") from None
    context.with_resource(progress_bar())


def _use(context: click.Context, **how: Any) -> None:
    """Set how solves are run, until the command ends."""
    from fekcal.solving.execution import using

    context.find_root().with_resource(using(**how))


def use_workers(context: click.Context, _: click.Parameter, count: int | None) -> None:
    """Solve on this many processes, for --workers."""
    if count is not None:
        _use(context, workers=count)


def hide_progress(context: click.Context, _: click.Parameter, is_set: bool) -> None:
    """Let nothing watch the command's progress, for --no-progress."""
    if is_set:
        from fekcal.solving.progress import Watcher, watched_by

        context.find_root().with_resource(watched_by(Watcher()))


def skip_cache(context: click.Context, _: click.Parameter, is_set: bool) -> None:
    """Neither read nor keep solves, for --no-cache."""
    if is_set:
        _use(context, cache=False)


def use_cluster(context: click.Context, _: click.Parameter, address: str | None) -> None:
    """Solve on a Dask cluster, for --scheduler."""
    if address is not None:
        _use(context, executor=context.find_root().with_resource(_client(address)))


@contextmanager
def _client(address: str) -> Iterator[Any]:
    """A Dask client, once its scheduler has a worker."""
    try:
        from distributed import Client
    except ImportError as error:
        raise FekcalError("--scheduler needs Dask; install it with `pip install 'fekcal[dask]'`") from error
    if not address.strip():
        raise FekcalError("--scheduler is empty; give an address such as tcp://host:8786")
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise FekcalError(
            f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler`, and give its address"
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError as error:
            raise FekcalError(f"the scheduler at {address} has no workers; start some with `dask worker`") from error
        yield client
