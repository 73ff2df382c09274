"""The values of the shared flags, as click hands them to a command. Each command has only some of them."""

from typing import TYPE_CHECKING, TypedDict

if TYPE_CHECKING:
    from fekcal.model.material import Plane


class RequestFlags(TypedDict, total=False):
    """Which body, material and source."""

    W: str | None
    B: str | None
    BN: str | None
    E: str | None
    loading: str | None
    contact: bool
    settings: tuple[str, ...]
    solid: bool
    plane: "Plane | None"
    nu: float | None
    material: str | None
    hardening: str | None
    source: str | None
    tol: float | None
    # for imported files
    traction: tuple[str, ...]
    pressure: tuple[str, ...]
    pin: tuple[str, ...]
    moment: tuple[str, ...]
    crack: tuple[str, ...]
    fix: tuple[str, ...]
    move: tuple[str, ...]
    modulus: float | None
    crack_parameter: str | None
    width: float | None


class TableFlags(TypedDict, total=False):
    """How to read a table."""

    columns: tuple[str, ...]
    column_units: tuple[str, ...]
    sheet: str | None
    decimal: str | None


class ReportFlags(TypedDict, total=False):
    report: str | None
    notes: tuple[str, ...]


class SharedFlags(RequestFlags, TableFlags, ReportFlags, total=False):
    pass
