"""The numbers from one solve, as plain data."""

from typing import NamedTuple

from msgspec import Struct

Entry = tuple[float, float, float]  # a value, its error, and what a tolerance on it is relative to


class FrontEntry(NamedTuple):
    position: float
    value: float
    error: float
    scale: float
    from_faces: float  # the same K by displacement extraction
    face_error: float


class Outcome(Struct, frozen=True):
    entries: dict[str, dict[str, Entry]]  # by tip ("" for the gauges) and quantity
    cross_checks: dict[str, dict[str, float]]
    warnings: tuple[str, ...]
    converged: bool
    order: int
    unknowns: int
    fronts: dict[str, list[FrontEntry]] = {}  # of a solid, by tip
