"""Reading and writing files, with failures turned into refusals."""

import os
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fekcal.errors import FekcalError

PathLike = str | os.PathLike[str]
_SIGN_REACH = 8192  # bytes from either end of a file
# What marks a file as fekcal's own, so that it may be written again. Pictures go by the library that draws them.
_SIGNS = {
    ".json": rb'"format": ?"fekcal-',
    ".inp": rb"\A\*\* fekcal export",
    ".html": rb"fekcal-format-version",
    ".htm": rb"fekcal-format-version",
    ".vtu": rb"<!-- fekcal fields",
    ".csv": rb"\A[^\n]*\b(normalization,format_version|series_version)",
    ".xlsx": rb"fekcal-series",
    ".png": rb"Matplotlib",
    ".svg": rb"Matplotlib",
    ".pdf": rb"Matplotlib",
}


def check_target(path: PathLike, suffixes: Sequence[str] = ()) -> Path:
    """Refuse a path that cannot be written, before the work that would fill it.

    With `suffixes`, the name must end in one, and a file that is there already must be one that fekcal wrote.
    """
    target = Path(path)
    if suffixes and target.suffix.lower() not in suffixes:
        raise FekcalError(f"cannot write {target}: the name must end in {' or '.join(suffixes)}")
    if target.is_dir():
        raise FekcalError(f"cannot write {target}: it is a folder; give a file name")
    if not target.parent.is_dir():
        raise FekcalError(f"cannot write {target}: the folder {target.parent} does not exist; create it first")
    if suffixes and _is_foreign(target):
        raise FekcalError(f"{target} exists, and fekcal did not write it; choose another name, or delete it first")
    return target


def _is_foreign(path: Path) -> bool:
    """Whether a file is there that holds something, and lacks the sign of fekcal's own."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(_SIGN_REACH)
            file.seek(max(size - _SIGN_REACH, 0))
            ends = head + file.read(_SIGN_REACH)
    except OSError:
        return path.exists()
    return bool(ends.strip()) and not re.search(_SIGNS[path.suffix.lower()], ends)


def legible(text: str) -> str:
    """A file's name may hold bytes that are not UTF-8. They are nearly always Latin-1, and are shown so."""
    return re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), text)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once it is whole."""
    target = check_target(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise FekcalError(f"cannot write {path}: {error.strerror or error}; choose another place") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 with Unix line ends, wholly or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(legible(text), encoding="utf-8", newline="\n")


def read_bytes(path: PathLike, limit: int) -> bytes:
    """A file's content, refused if it is over `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise FekcalError(f"cannot read {path}: {error.strerror or error}; check the path") from error
    if len(content) > limit:
        raise FekcalError(f"{path} is larger than the limit of {limit / 1e6:g} MB; check that it is the right file")
    return content


def cache_folder() -> Path:
    """The folder that FEKCAL_CACHE names, or else the user's usual one for caches."""
    if chosen := os.environ.get("FEKCAL_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("fekcal", appauthor=False)
