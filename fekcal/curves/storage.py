"""Calibration files: versioned JSON with a checksum. Reading one runs no code."""

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any, TypeVar

import msgspec

from fekcal.curves.record import Formula, Record, Series
from fekcal.errors import FekcalError
from fekcal.files import PathLike, read_bytes, write_text

FORMAT_VERSION = 2  # the newest that can be read
FIRST_KINDS = {"K", "G", "T", "angle", "displacement", "strain", "potential"}
FIRST_FORMS = {"series", "formula", "weighted"}
# Left out where they are empty, as a material's flow is, which keeps the checksums of older files.
ADDED_FIELDS = ("full_weights",)
LARGEST_FILE = 50_000_000  # bytes
Content = TypeVar("Content")


def checksum(document: dict[str, Any]) -> str:
    """Of the content, so that indentation, line ends and the spelling of numbers do not matter."""
    content = json.loads(
        json.dumps({key: value for key, value in document.items() if key != "checksum"}), parse_int=float
    )
    return hashlib.sha256(json.dumps(content, sort_keys=True).replace("-0.0,", "0.0,").encode()).hexdigest()


def document(kind: str, content: dict[str, Any]) -> dict[str, Any]:
    """The content as plain data, with its format, version and checksum."""
    plain = msgspec.to_builtins(content)
    records = plain.get("records", [plain])
    for record in records:
        for name in ADDED_FIELDS:
            if record.get(name, True) is None:
                del record[name]
        if (material := record.get("conventions", {}).get("material")) and not material.get("flow"):
            material.pop("flow", None)
    whole = {"format": f"fekcal-{kind}", "format_version": max(map(_version_of, records), default=1), **plain}
    return whole | {"checksum": checksum(whole)}


def _version_of(record: dict[str, Any]) -> int:
    """The lowest that holds it, so that a colleague with an older fekcal can read what that one understands."""
    kinds = set(record.get("conventions", {}).get("kinds", {}).values())
    forms = {curve["type"] for curve in record.get("curves", ())}
    return 1 if kinds <= FIRST_KINDS and forms <= FIRST_FORMS else 2


def write(path: PathLike, kind: str, content: dict[str, Any]) -> None:
    write_text(path, _laid_out(document(kind, content), 0) + "\n")


def _laid_out(item: Any, depth: int) -> str:
    """One line for each field, and for each entry of a list of structures, so that files can be read and compared."""
    is_library_record = depth == 2 and isinstance(item, dict) and "curves" in item
    if depth == 0 or is_library_record:
        lines = (f"{json.dumps(key)}: {_laid_out(value, depth + 1)}" for key, value in item.items())
        return "{\n" + ",\n".join(" " * (depth + 1) + line for line in lines) + "\n" + " " * depth + "}"
    if isinstance(item, list | tuple) and item and isinstance(item[0], dict):
        lines = (_laid_out(entry, depth + 1) for entry in item)
        return "[\n" + ",\n".join(" " * (depth + 1) + line for line in lines) + "\n" + " " * depth + "]"
    return json.dumps(item, allow_nan=False, separators=(",", ":"))


def read(path: PathLike, kind: str, shape: type[Content]) -> Content:
    """A file of this kind as `shape`, once its format, version and checksum have been checked."""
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
    """A calibration's file, refused unless its parts fit together."""
    record = read(path, "calibration", Record)
    weights = record.weight_function
    if weights and not _are_sound(weights.moments, axes=1):
        raise _damaged(path, "its weight function is incomplete")
    full = record.full_weights
    if full and not (full.faces and _are_sound(full.moments, axes=1)):
        raise _damaged(path, "its weight functions are incomplete")
    front = record.front
    if front and not (front.axis.low < front.axis.high and _are_sound(front.curves, axes=len(record.axes) + 1)):
        raise _damaged(path, "its front is incomplete")
    fits = [entry for entry in record.curves if isinstance(entry, Series)]
    fits += [entry.reference for entry in record.curves if isinstance(entry, Formula) and entry.reference]
    if not record.curves or not _axes_are_sound(record) or not all(_is_sound(fit, len(record.axes)) for fit in fits):
        raise _damaged(path, "its fits do not match their axes")
    if record.conventions.material.flow == "hardening" and "hardening" not in record.parameters:
        raise _damaged(path, "it is fully plastic, and has no hardening")
    normalized = record.conventions.kinds.keys() & record.conventions.normalizations
    if any(entry.quantity not in normalized for entry in record.curves):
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


def _are_sound(fits: Sequence[Series], axes: int) -> bool:
    return bool(fits) and all(_is_sound(fit, axes) for fit in fits)


def _is_sound(series: Series, axes: int) -> bool:
    """Whether its numbers are finite, and fill a grid with this many axes."""
    bounds = series.fit_error, series.solve_error, series.least_scale
    return (
        all(map(math.isfinite, (*series.coefficients, *series.scale_coefficients, *series.powers, *bounds)))
        and min(bounds) >= 0
        and len(series.shape) == axes
        and min(series.shape) > 0
        and math.prod(series.shape) == len(series.coefficients)
        and len(series.scale_coefficients) in (0, len(series.coefficients))
    )


def _damaged(path: PathLike, how: str) -> FekcalError:
    return FekcalError(f"{path} is damaged: {how}. Restore it from a copy, or calibrate again")
