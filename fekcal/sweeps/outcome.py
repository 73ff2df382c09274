"""The numbers from one solve, as plain data."""

from msgspec import Struct


class Outcome(Struct, frozen=True):
    # By tip ("" for the gauges) and quantity: the value, its error, and what a tolerance on it is relative to.
    entries: dict[str, dict[str, tuple[float, float, float]]]
    cross_checks: dict[str, dict[str, float]]
    warnings: tuple[str, ...]
    converged: bool
    order: int
    unknowns: int
