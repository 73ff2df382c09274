"""A part-through crack's drawing: the section on the crack plane, with the cracked face on top."""

import numpy as np

from fekcal.model.figure import Drawing, Mark, Polyline, xy
from fekcal.model.solids import Ellipse

SHOWN_BESIDE_CRACK = 1.2  # in W; a wider plate is broken off there


def section_drawing(crack: Ellipse, alpha: float) -> Drawing:
    """The section of the bar, the front, and their dimensions in W."""
    quarter = crack.curve(np.linspace(0, 90, 31))
    front = quarter if crack.kind == "corner" else np.append(quarter, -quarter[::-1].conj())
    cracks = [_line(*front)]
    if crack.kind == "embedded":
        cracks.append(_line(*front.conj()))

    marks = [Mark("a", _line(0, 1j * crack.a), "y")]
    view = "the section on the crack plane"
    if crack.kind == "shaft":
        outline = _line(*(0.5j + 0.5 * np.exp(2j * np.pi * np.linspace(0, 1, 73))))
        surfaces = [outline]
        marks.append(Mark("W", _line(0, 1j), "y"))
    else:
        right = min(crack.reach, crack.c + SHOWN_BESIDE_CRACK)
        left = 0 if crack.kind == "corner" else -right
        top = -1j if crack.kind == "embedded" else 0j
        outline = _line(left + top, right + top, right + 1j, left + 1j, left + top)
        has_sides = right == crack.reach
        is_surface = True, has_sides, True, has_sides or crack.kind == "corner"  # top, right, bottom, left
        surfaces = [outline[n : n + 2] for n in range(4) if is_surface[n]]
        marks += [Mark("W", _line(right, right + 1j), "y"), Mark("c", _line(0, crack.c), "x")]
        if has_sides:
            marks.append(Mark("width", _line(left + 1j, right + 1j), "x"))
        else:
            view += f", of a plate {crack.width:.3g} W wide"
    return Drawing(
        alpha=alpha,
        reference="stress",
        material=((outline,),),
        surfaces=tuple(surfaces),
        cracks=tuple(cracks),
        held=(),
        arrows=(),
        gauges=(),
        dimensions=tuple(marks),
        view=view,
    )


def _line(*points: complex) -> Polyline:
    """Through points z + ix, with the depth x drawn downward."""
    return tuple(xy(complex(point).conjugate()) for point in points)
