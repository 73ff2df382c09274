"""Run gmsh in a process of its own, so that its crash, hang or hunger for memory is only a refusal."""

import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from fekcal.errors import FekcalError
from fekcal.model.features import ModelError

MOST_SECONDS = 120
MOST_BYTES = 6 << 30  # of address space
T = TypeVar("T")


class MeshingFailed(FekcalError):
    """gmsh's own failure, which another mesh of the same body may escape."""


def apart(function: Callable[..., T], *arguments: object) -> T:
    """`function(*arguments)`, for a function at the top of a module."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "result")
        start = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import serve; serve(sys.argv[1])"
        try:
            subprocess.run(
                [sys.executable, "-c", start, str(target)],
                input=pickle.dumps((function, arguments)),
                capture_output=True,
                timeout=MOST_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise FekcalError(f"gmsh did not finish this solid in {MOST_SECONDS} s; simplify it") from None
        if not target.exists():
            raise _failure("it crashed, or stalled")
        result: T | FekcalError = pickle.loads(target.read_bytes())
    if isinstance(result, FekcalError):
        raise result
    return result


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """For a step that runs `apart`: past this much processor time its process ends, as if it had crashed."""
    if sys.platform == "win32":
        yield
        return
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _failure(cause: object) -> MeshingFailed:
    return MeshingFailed(
        f"gmsh failed on this solid ({str(cause).strip():.150}); move the crack a little, or take out slivers and "
        "faces that just touch"
    )


def serve(target: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    function, arguments = pickle.load(sys.stdin.buffer)
    result: Any
    try:
        result = function(*arguments)
    except ModelError as error:
        # Who uses the catalog, or types a command, has no line of a model to look at.
        is_own = error.origin.startswith(str(Path(__file__).parents[2])) or "geometries" in Path(error.origin).parts
        result = FekcalError(str(error) if is_own else f"{error.origin}: {error}")
    except FekcalError as error:
        result = error
    except Exception as error:  # gmsh raises nothing narrower
        result = _failure(error)
    Path(f"{target}.part").write_bytes(pickle.dumps(result))
    Path(f"{target}.part").replace(target)
