"""The builder of a part-through crack in a plate or a shaft."""

from dataclasses import dataclass
from typing import get_args

from fekcal.errors import unknown
from fekcal.model.body import SolidBody
from fekcal.model.features import ModelError, number, require
from fekcal.model.loading import FACE, face_expression, face_stress
from fekcal.model.solids import CrackKind, Ellipse

# The cracks and bars that may be asked for.
LOWEST_ASPECT, HIGHEST_ASPECT = 0.1, 4.0  # a/c
DEEPEST = 0.9  # a/W
DEEPEST_IN_SHAFT = 0.6
LARGEST_BAR = 1e4  # its width or its length, over a
DEFAULT_BAR = 20  # its width and its length, over the larger of c and W
# Nearer than this share of the crack's half-axis, a side or an end leaves no room for the mesh.
LEAST_LIGAMENT = 0.1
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
        stress = face_stress(loading).strip() if on_faces else _STRESSES[loading]
        a, c, width, length = self._sizes()
        if on_faces:
            stress = face_expression(stress)
        return SolidBody(Ellipse(self.kind, a, c, width, length, stress, on_faces), loading)

    def _sizes(self) -> tuple[float, float, float, float]:
        """a, c, the width and the length, checked and with the defaults put in."""
        a = number("a", self.a)
        c = a if self.c is None else number("c", self.c)
        require(0 < a <= DEEPEST, f"a/W is {a:g}; it must exceed 0 and be at most {DEEPEST:g}")
        require(
            c > 0 and LOWEST_ASPECT - 1e-9 <= a / c <= HIGHEST_ASPECT + 1e-9,
            f"the aspect a/c is {a / (c or 1e-300):g}; it must be from {LOWEST_ASPECT:g} to {HIGHEST_ASPECT:g}",
        )
        width = number("width", self.width) or DEFAULT_BAR * max(c, 1)
        length = number("length", self.length) or DEFAULT_BAR * max(c, 1)
        least = (1 + LEAST_LIGAMENT) * c * (1 if self.kind == "corner" else 2)
        if self.kind == "shaft":
            require(a == c and not self.width, "a shaft's crack is circular and its diameter is W; give no c or width")
            require(a <= DEEPEST_IN_SHAFT, f"a/W is {a:g}; in a shaft it must be at most {DEEPEST_IN_SHAFT:g}")
        require(width >= least, f"width is {width:g}; for a crack with c = {c:g} it must be at least {least:.4g}")
        require(length >= 2 * a, f"length is {length:g}; it must be at least {2 * a:g}, twice a")
        largest = LARGEST_BAR * a
        require(
            max(width, length) <= largest,
            f"the width and length must be at most {largest:g}, {LARGEST_BAR:,.0f} times a",
        )
        return a, c, 1.0 if self.kind == "shaft" else width, length
