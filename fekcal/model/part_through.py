"""The builder of a part-through crack in a plate or a shaft."""

from dataclasses import dataclass
from typing import get_args

from fekcal.errors import FekcalError, unknown
from fekcal.model.assembly import FACE
from fekcal.model.body import SolidBody
from fekcal.model.features import ModelError, number, require
from fekcal.model.loading import face_expression
from fekcal.model.solids import CrackKind, Ellipse

ASPECTS = 0.1, 4.0
DEEPEST = 0.9
# Nearer than this share of the crack's half-axis, a side or an end leaves no room for the mesh.
CLEARANCE = 0.1
_STRESSES = {"tension": "1", "bending": "1 - 2*x"}


@dataclass(frozen=True)
class PartThrough:
    """An elliptical crack across a straight bar, for a model to return in place of a `Sketch`. Lengths are in W.

    Its loadings are "tension" and, unless it is embedded, "bending", with σ at the cracked face.

    Args:
        kind: "surface" or "corner" in a plate W thick, "embedded" in one 2W thick, or "shaft" in a round bar of
            diameter W.
        a, c: The half-axes, a through the thickness. A shaft's crack is circular, so it takes no c.
        width, length: The totals; 0 stands for 20 times the larger of c and W.
    """

    kind: CrackKind
    a: float
    c: float | None = None
    width: float = 0
    length: float = 0

    @property
    def _loadings(self) -> tuple[str, ...]:
        return ("tension",) if self.kind == "embedded" else tuple(_STRESSES)

    def _body(self, loading: str | None) -> SolidBody:
        if self.kind not in get_args(CrackKind):
            raise ModelError(str(unknown("kind of crack", self.kind, get_args(CrackKind))))
        loading = loading or self._loadings[0]
        on_faces = loading.startswith(FACE)
        if not on_faces and loading not in self._loadings:
            raise unknown("loading", loading, [*self._loadings, "face:EXPR"])
        if on_faces and not (expression := loading.removeprefix(FACE).partition("@")[0].strip()):
            raise FekcalError("the loading face: needs an expression in x, such as face:1 or face:1-2*x")
        crack = Ellipse(
            self.kind, *self._sizes(), face_expression(expression) if on_faces else _STRESSES[loading], on_faces
        )
        return SolidBody(crack, loading)

    def _sizes(self) -> tuple[float, float, float, float]:
        a, c = number("a", self.a), number("c", self.a if self.c is None else self.c)
        require(0 < a <= DEEPEST, f"a/W is {a:g}; it must exceed 0 and be at most {DEEPEST:g}")
        is_usual = c > 0 and ASPECTS[0] - 1e-9 <= a / c <= ASPECTS[1] + 1e-9
        require(is_usual, f"the aspect a/c is {a / (c or 1e-300):g}; it must be from {ASPECTS[0]:g} to {ASPECTS[1]:g}")
        width, length = (number(name, getattr(self, name)) or 20 * max(c, 1) for name in ("width", "length"))
        least = (1 + CLEARANCE) * c * (1 if self.kind == "corner" else 2)
        if self.kind == "shaft":
            require(a == c and not self.width, "a shaft's crack is circular and its diameter is W; give no c or width")
            require(a <= 0.6, f"a/W is {a:g}; in a shaft it must be at most 0.6")
        require(width >= least, f"width is {width:g}; for a crack with c = {c:g} it must be at least {least:.4g}")
        require(length >= 2 * a, f"length is {length:g}; it must be at least {2 * a:g}, twice a")
        require(max(width, length) <= 1e4 * a, f"the width and length must be at most {1e4 * a:g}, 10,000 times a")
        return a, c, 1.0 if self.kind == "shaft" else width, length
