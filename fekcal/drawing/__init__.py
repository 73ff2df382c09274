"""A geometry as lines and marks, for `show`, reports and saved calibrations."""

import math

from fekcal.drawing.plane import plane_drawing
from fekcal.model.body import SolidBody, section_of
from fekcal.model.family import Family
from fekcal.model.figure import Drawing

DRAWN_AT = 0.37  # how far up its range alpha is, unless it is given


def usual_alpha(low: float, high: float) -> float:
    """A round value in the lower middle of a range."""
    return round(low + DRAWN_AT * (high - low), 2 - math.floor(math.log10(high - low) + 0.5))


def draw(geometry: Family, alpha: float | None = None, loading: str | None = None) -> Drawing:
    """The geometry at one crack length and under one loading, in units of W."""
    if alpha is None:
        alpha = usual_alpha(*geometry.range(loading))
    body = geometry.body(alpha, loading)
    if isinstance(body, SolidBody):
        from fekcal.drawing.solid import solid_drawing

        return solid_drawing(body, alpha)
    return plane_drawing(geometry, alpha, section_of(body))
