"""A part-through crack's drawing: the section on the crack plane, with the cracked face on top."""

import numpy as np

from fekcal.model.figure import Drawing, Mark, Polyline, xy
from fekcal.model.solids import Ellipse


def section_drawing(crack: Ellipse, alpha: float) -> Drawing:
    def line(*points: complex) -> Polyline:
        return tuple(xy(complex(point).conjugate()) for point in points)

    quarter = crack.curve(np.linspace(0, 90, 31))
    front = quarter if crack.kind == "corner" else np.append(quarter, -quarter[::-1].conj())
    top = -1j if crack.kind == "embedded" else 0j
    marks = [Mark("a", line(0, 1j * crack.a), "y")]
    view = "the section on the crack plane"
    if crack.kind == "shaft":
        outline = line(*(0.5j + 0.5 * np.exp(2j * np.pi * np.linspace(0, 1, 73))))
        surfaces, marks = [outline], [*marks, Mark("W", line(0, 1j), "y")]
    else:
        reach = min(crack.reach, crack.c + 1.2)
        left = 0 if crack.kind == "corner" else -reach
        outline = line(left + top, reach + top, reach + 1j, left + 1j, left + top)
        has_sides = reach == crack.reach
        drawn = True, has_sides, True, has_sides or crack.kind == "corner"
        surfaces = [outline[n : n + 2] for n in range(4) if drawn[n]]
        marks += [Mark("W", line(reach, reach + 1j), "y"), Mark("c", line(0, crack.c), "x")]
        if has_sides:
            marks.append(Mark("width", line(left + 1j, reach + 1j), "x"))
        view += "" if has_sides else f", of a plate {crack.width:.3g} W wide"
    cracks = line(*front), *([line(*front.conj())] if crack.kind == "embedded" else [])
    return Drawing(alpha, "stress", ((outline,),), tuple(surfaces), cracks, (), (), (), tuple(marks), view=view)
