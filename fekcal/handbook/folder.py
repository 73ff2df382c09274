"""Fill a folder with a site, and replace nothing that is the user's own."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fekcal.errors import FekcalError
from fekcal.files import PathLike, write_text
from fekcal.handbook.rendering import FORMAT_VERSION

MANIFEST = "handbook.json"  # lists the files that fekcal wrote
FORMAT = "fekcal-handbook"


@contextmanager
def filling(folder: PathLike) -> Iterator[Path]:
    """A scratch folder, whose files take their places once all are written. An earlier site's others are removed."""
    target = Path(folder).absolute()
    try:
        earlier = _written_before(target)
        target.mkdir(exist_ok=True, parents=True)
        with tempfile.TemporaryDirectory(dir=target, prefix=".fekcal-") as scratch:
            yield Path(scratch)
            _move_in(Path(scratch), target, earlier)
    except OSError as error:
        raise FekcalError(f"cannot write into {folder}: {error.strerror or error}; choose another folder") from error


def _written_before(target: Path) -> set[str]:
    if not target.exists() or all(each.name.startswith(".") for each in target.iterdir()):
        return set()
    with suppress(OSError, ValueError, KeyError, TypeError):
        manifest = json.loads((target / MANIFEST).read_bytes())
        if manifest["format"] == FORMAT:
            return set(manifest["files"]) & _files_in(target)
    raise FekcalError(f"{target} holds files, and is not a handbook of fekcal's; choose a new or an empty folder")


def _files_in(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _move_in(scratch: Path, target: Path, earlier: set[str]) -> None:
    def list_as_ours(names: set[str]) -> None:
        manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, "files": sorted(names)}
        write_text(target / MANIFEST, json.dumps(manifest, indent=1) + "\n")

    written = _files_in(scratch)
    for name in sorted(written - earlier):
        if (target / name).exists():
            raise FekcalError(f"{target / name} exists, and fekcal did not write it; move it away first")
    list_as_ours(earlier | written)  # so that an interrupted move can be done again
    for name in written:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).replace(target / name)
    for name in earlier - written:
        (target / name).unlink()
        with suppress(OSError):
            (target / name).parent.rmdir()
    list_as_ours(written)
