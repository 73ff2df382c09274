"""Calibration files: versioned JSON with a checksum. Reading one runs no code."""

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any, TypeVar

import msgspec

from fekcal.curves.record import Record, Series
from fekcal.errors import FekcalError
from fekcal.files import PathLike, read_bytes, write_text

FORMAT_VERSION = 1
LARGEST_FILE = 50_000_000
Content = TypeVar("Content")


def checksum(document: dict[str, Any]) -> str:
    """Of the content, so that indentation, line ends and the spelling of numbers do not matter."""
    content = json.loads(
        json.dumps({key: value for key, value in document.items() if key != "checksum"}), parse_int=float
    )
    return hashlib.sha256(json.dumps(content, sort_keys=True).replace("-0.0,", "0.0,").encode()).hexdigest()


def document(kind: str, content: dict[str, Any]) -> dict[str, Any]:
    whole = {"format": f"fekcal-{kind}", "format_version": FORMAT_VERSION, **msgspec.to_builtins(content)}
    return whole | {"checksum": checksum(whole)}


def write(path: PathLike, kind: str, content: dict[str, Any]) -> None:
    write_text(path, _laid_out(document(kind, content), 0) + "\n")


def _laid_out(item: Any, depth: int) -> str:
    """One line for each field, and for each entry of a list of structures, so that the file can be read and compared."""
    if (isinstance(item, dict) and depth in (0, 2) and "curves" in item) or depth == 0:
        lines = (f"{json.dumps(key)}: {_laid_out(value, depth + 1)}" for key, value in item.items())
        return "{\n" + ",\n".join(" " * (depth + 1) + line for line in lines) + "\n" + " " * depth + "}"
    if isinstance(item, list | tuple) and item and isinstance(item[0], dict):
        lines = (_laid_out(entry, depth + 1) for entry in item)
        return "[\n" + ",\n".join(" " * (depth + 1) + line for line in lines) + "\n" + " " * depth + "]"
    return json.dumps(item, allow_nan=False, separators=(",", ":"))


def read(path: PathLike, kind: str, shape: type[Content]) -> Content:
    content = read_bytes(path, LARGEST_FILE)
    try:
        found = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"it is not valid JSON: {error}") from None
    if not isinstance(found, dict) or found.get("format") != f"fekcal-{kind}":
        raise FekcalError(f"{path} is not a fekcal {kind} file; `fekcal calibrate` makes one")
    version = found.get("format_version")
    if type(version) is not int or version < 1:
        raise _damaged(path, "it has no format version")
    if version > FORMAT_VERSION:
        raise FekcalError(
            f"{path} has format version {version}, newer than this fekcal's {FORMAT_VERSION}; upgrade fekcal"
        )
    if found.get("checksum") != checksum(found):
        raise _damaged(path, "its content does not match its checksum")
    try:
        return msgspec.convert(found, shape)
    except msgspec.ValidationError as error:
        raise _damaged(path, str(error)) from None


def load(path: PathLike) -> Record:
    record = read(path, "calibration", Record)
    series = [entry if isinstance(entry, Series) else getattr(entry, "reference", None) for entry in record.curves]
    if (weights := record.weight_function) and not (
        weights.moments and all(_is_sound(each, [weights.axis]) for each in weights.moments)
    ):
        raise _damaged(path, "its weight function is incomplete")
    if (front := record.front) and not (
        front.curves
        and front.axis.low < front.axis.high
        and all(_is_sound(each, [*record.axes, front.axis]) for each in front.curves)
    ):
        raise _damaged(path, "its front is incomplete")
    if not record.curves or not _axes_are_sound(record) or not all(_is_sound(s, record.axes) for s in series if s):
        raise _damaged(path, "its fits do not match their axes")
    if any(
        entry.quantity not in record.conventions.kinds.keys() & record.conventions.normalizations
        for entry in record.curves
    ):
        raise _damaged(path, "a quantity has no normalization")
    return record


def save(record: Record, path: PathLike) -> None:
    write(path, "calibration", msgspec.structs.asdict(record))


def record_checksum(record: Record) -> str:
    """The checksum that the record's file has, or would have."""
    return record.checksum or str(document("calibration", msgspec.structs.asdict(record))["checksum"])


def _axes_are_sound(record: Record) -> bool:
    def ordered(*values: float | None) -> bool:
        given = [value for value in values if value is not None]
        return all(map(math.isfinite, given)) and given == sorted(set(given))

    if (
        not record.axes
        or record.axes[0].floor is None
        or not all(ordered(a.floor, a.low, a.high, a.ceiling) for a in record.axes)
    ):
        return False
    return record.axes[0].low <= record.range[0] < record.range[1] <= record.axes[0].high


def _is_sound(series: Series, axes: Sequence[object]) -> bool:
    bounds = series.fit_error, series.solve_error, series.least_scale
    numbers = (
        all(map(math.isfinite, (*series.coefficients, *series.scale_coefficients, *series.powers, *bounds)))
        and min(bounds) >= 0
    )
    return (
        numbers
        and len(series.shape) == len(axes)
        and min(series.shape) > 0
        and math.prod(series.shape) == len(series.coefficients)
        and len(series.scale_coefficients) in (0, len(series.coefficients))
    )


def _damaged(path: PathLike, how: str) -> FekcalError:
    return FekcalError(f"{path} is damaged: {how}. Restore it from a copy, or calibrate again")
