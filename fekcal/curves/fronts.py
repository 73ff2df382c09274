"""K along a crack's front."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from fekcal.model.solids import ANGLE_OFFSET, THICKNESS_OFFSET

SolidKind = Literal["", "through", "embedded", "surface", "corner", "shaft"]
TOUCHING = "the crack faces would touch, which this linear model does not allow for"
OVERLAPPING = f"the opening is negative away from the tip: {TOUCHING}"


class FrontPoint(NamedTuple):
    """The normalized K_I at one place on a front, and a bound on its absolute error."""

    position: float  # z/B from the mid-plane, or the parametric angle in degrees
    KI: float
    error: float


def position_name(kind: SolidKind) -> str:
    return "z/B" if kind == "through" else "angle"


def front_statements(kind: SolidKind) -> list[str]:
    """What the quantities and the positions of this kind of front mean."""
    if not kind:
        return []
    why = "where a front meets a free surface the singularity is not 1/√r, so K has no value there"
    if kind == "through":
        return [
            "KI is the root mean square along the whole front, and KI_mid its value on the mid-plane, "
            "about which it is symmetric.",
            "Gauges are read on the mid-plane, and E′ is E unless the faces are held in plane strain.",
            f"The front is reported up to {THICKNESS_OFFSET:.1%} of its length from its end: {why}.",
        ]
    first = 0 if kind == "embedded" else ANGLE_OFFSET
    last = 90 - ANGLE_OFFSET if kind == "corner" else 90
    rest = "" if kind == "corner" else "; the rest follows by symmetry"
    statements = [
        f"The angle is the parametric one, 90° at the end of a. KI is read at {last:g}° and KI_c at {first:g}°{rest}."
    ]
    if kind != "embedded":
        statements.append(f"The front is reported from {ANGLE_OFFSET:g}° inside a free surface: {why}.")
    return statements


def closure_warning(front: Sequence[FrontPoint], kind: SolidKind) -> str:
    """Empty unless K is surely negative somewhere."""
    closed = [point.position for point in front if -point.error > point.KI]
    if not closed:
        return ""
    where = f"{position_name(kind)} {min(closed):g}" + (f" to {max(closed):g}" if len(closed) > 1 else "")
    return f"KI is negative at {where}: {TOUCHING}"
