"""Call a function in a process of its own, so that a crash or a hang of gmsh or VTK is only an exception.

The limit is on processor time, which a busy machine does not shorten. The call and its result go through pipes, which a
full disk does not trouble.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any, TypeVar, overload

from fekcal.errors import FekcalError, MachineFault

WATCH_SECONDS = 0.5  # between two looks at the process
T = TypeVar("T")


class Unfinished(Exception):
    """The process used up its processor time, or stopped doing any work."""


class Crashed(Exception):
    """The process ended with no result. `complaint` is the last line that it printed, which may be empty."""

    def __init__(self, complaint: str, status: int) -> None:
        super().__init__(complaint or f"exit status {status}")
        self.complaint = complaint


@overload
def call_isolated(function: Callable[..., T], *arguments: object, seconds: float, memory: int | None = None) -> T: ...
@overload
def call_isolated(function: str, *arguments: object, seconds: float, memory: int | None = None) -> Any: ...
def call_isolated(
    function: Callable[..., T] | str, *arguments: object, seconds: float, memory: int | None = None
) -> Any:
    """Return `function(*arguments)`, computed in a new process. A `FekcalError` that it raises is raised here.

    Args:
        function: One at the top of a module; or "module:name", which spares this process the module's imports.
        arguments: They and the result must pickle.
        seconds: The processor time that it may use; and the time for which it may stand idle.
        memory: The bytes of address space that it may use, where the system can limit that.

    Raises:
        Unfinished: It passed `seconds`.
        Crashed: It died, or raised anything but a `FekcalError`.
    """
    with closing(IsolatedProcess(memory)) as process:
        return process.call(function, arguments, seconds)


class IsolatedProcess:
    """Another Python, which takes calls one at a time. It ends when it is closed, or when this process does."""

    def __init__(self, memory: int | None = None) -> None:
        # Results come back on what was standard output, and whatever a library prints goes to standard error.
        program = (
            f"import os, sys; channel = os.dup(1); os.dup2(2, 1); sys.path[:] = {list(map(str, sys.path))!r}; "
            f"from {__name__} import serve; serve(channel, {memory!r})"
        )
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", program], stdin=pipe, stdout=pipe, stderr=pipe
            )
        except OSError as error:
            raise MachineFault(f"cannot start another process: {error.strerror or error}") from error
        self._worked = 0.0  # its processor time when its last call ended
        self._last_line: deque[bytes] = deque([b""], maxlen=1)
        printed = filter(bytes.strip, self._process.stderr or ())
        self._listener = threading.Thread(target=self._last_line.extend, args=(printed,), daemon=True)
        self._listener.start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[..., Any] | str, arguments: tuple[object, ...], seconds: float) -> Any:
        """As `call_isolated`. After any exception the process is fit only to be closed."""
        process, is_done, is_over = self._process, threading.Event(), threading.Event()
        assert process.stdin and process.stdout
        threading.Thread(target=_watch, args=(process, seconds, is_done, is_over, self._worked), daemon=True).start()
        try:
            process.stdin.write(pickle.dumps((function, arguments)))
            process.stdin.flush()
            result, self._worked = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = process.wait()
            self._listener.join()
            if is_over.is_set():
                raise Unfinished from None
            raise Crashed(self._last_line[0].decode(errors="replace").strip(), status) from None
        finally:
            is_done.set()
        if isinstance(result, FekcalError):
            raise result
        return result

    def close(self) -> None:
        with suppress(OSError), self._process:  # a call may be left unsent
            self._process.kill()
            self._listener.join()


def serve(channel: int, memory: int | None) -> None:
    """Be the other process: read calls from standard input, and write each result to the file descriptor `channel`."""
    if memory:
        with suppress(ImportError, ValueError, OSError):  # Windows has no such limit, and macOS may refuse it
            import resource

            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    with os.fdopen(channel, "wb") as answers, open(sys.stdin.fileno(), "rb", closefd=False) as calls:
        while calls.peek(1):
            function, arguments = pickle.load(calls)
            if isinstance(function, str):
                from pkgutil import resolve_name

                function = resolve_name(function)
            try:
                result = function(*arguments)
            except FekcalError as error:
                result = error
            answers.write(pickle.dumps((result, time.process_time())))
            answers.flush()


def _watch(
    process: subprocess.Popen[bytes],
    seconds: float,
    is_done: threading.Event,
    is_over: threading.Event,
    start: float = 0.0,
) -> None:
    """End the process, and set `is_over`, if it passes either limit before `is_done` is set.

    `start` is the processor time that it had used before this call.
    """
    import psutil

    worked = idle = 0.0
    with suppress(psutil.Error):  # it has just ended
        watched = psutil.Process(process.pid)
        while not is_done.wait(WATCH_SECONDS):
            times = watched.cpu_times()
            idle = idle + WATCH_SECONDS if times.user + times.system == worked else 0.0
            worked = times.user + times.system
            if max(worked - start, idle) > seconds:
                is_over.set()
                process.kill()
                return
