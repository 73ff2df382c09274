"""Make a sketch of curves that were read from a file. Its errors name that file, not a line of Python."""

from collections.abc import Sequence

from fekcal.model.attachments import Attachment
from fekcal.model.features import Crack, Outline
from fekcal.model.plane_body import Reference
from fekcal.model.shapes import Curve
from fekcal.model.sketch import Sketch

Curves = tuple[Curve, ...]


def traced_sketch(a: float, loops: Sequence[Curves], cracks: Sequence[Curves], origin: str) -> Sketch:
    """A sketch with no loading yet. The first loop is the outline, and the others are cut out of it."""
    sketch = Sketch(a=a)
    sketch._outline, *sketch._cutouts = (Outline(loop, origin=origin) for loop in loops)
    sketch._cracks = [Crack(curves, (), origin=origin) for curves in cracks]
    return sketch


def add_traced_loading(sketch: Sketch, reference: Reference, attachments: Sequence[Attachment], origin: str) -> None:
    """Give a traced sketch its one loading, which is named "given"."""
    loading = sketch.loading("given", reference=reference)
    object.__setattr__(loading._feature, "origin", origin)
    loading._attachments = list(attachments)
