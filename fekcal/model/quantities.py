"""The quantities that fekcal reports: their normalizations, and what a tolerance on each is relative to."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from fekcal.model.body import Body, Reference
from fekcal.model.solids import Slab

Kind = Literal["K", "G", "T", "angle", "displacement", "strain", "potential"]
MODES = "KI", "KII", "KIII"
INTENSITIES = *MODES, "KI_mid", "KI_c"
# K_I under each of a complete set of face pressures: together they are the weight function.
MOMENTS = tuple(f"weight_{order}" for order in range(13))
TIP_KINDS: dict[str, Kind] = {"KI": "K", "KII": "K", "KIII": "K", "G": "G", "T": "T", "kink_angle": "angle"}
TIP_KINDS |= dict.fromkeys((*INTENSITIES, *MOMENTS), "K")
RESERVED_NAMES = ("alpha", *TIP_KINDS)
# A value that can vanish is judged against this share of its natural size instead.
VANISHING = 0.01


class _Normalization(NamedTuple):
    under_force: str
    under_stress: str
    # Under a stress the dimensional value is divided by `constant * a**power`.
    constant: float = 1
    power: float = 0
    is_elastic: bool = False  # whether it is multiplied by E′


_NORMALIZATIONS: dict[Kind, _Normalization] = {
    "K": _Normalization("K·B·√W/P", "K/(σ·√(πa))", math.sqrt(math.pi), 0.5),
    "G": _Normalization("G·E′·B²·W/P²", "G·E′/(σ²·πa)", math.pi, 1, True),
    "T": _Normalization("T·B·W/P", "T/σ"),
    "angle": _Normalization("degrees anticlockwise", "degrees anticlockwise"),
    "displacement": _Normalization("E′·B·v/P", "E′·v/(σ·a)", 1, 1, True),
    "strain": _Normalization("E′·ε·B·W/P", "E′·ε/σ", 1, 0, True),
    "potential": _Normalization("V·κ·B/I", "V·κ·B/I"),
}


def tip_quantities(body: Body) -> list[str]:
    if body.solid:
        return ["KI", "KI_mid" if isinstance(body.solid, Slab) else "KI_c"]
    if body.physics != "elastic":
        return ["KIII", "G"] if body.physics == "antiplane" else []
    if all(tip.on_interface for tip in body.tips):
        return ["G"]
    return ["KI", "G", "T"] if all(tip.on_mirror for tip in body.tips) else ["KI", "KII", "G", "T", "kink_angle"]


def kinds(body: Body) -> dict[str, Kind]:
    """Every quantity of a body, in the order of reporting."""
    found: dict[str, Kind] = {name: TIP_KINDS[name] for name in tip_quantities(body)}
    found |= {gauge.name: "displacement" if gauge.kind == "work" else gauge.kind for gauge in body.gauges}
    return found | dict.fromkeys(body.potentials, "potential")


def normalization(kind: Kind, reference: Reference) -> str:
    entry = _NORMALIZATIONS[kind]
    return entry.under_force if reference == "force" else entry.under_stress


def normalizer(kind: Kind, reference: Reference, crack_length: float, modulus: float) -> float:
    """The factor that normalizes a value found with W, B and the reference load all 1, and E′ = `modulus`."""
    entry = _NORMALIZATIONS[kind]
    stiffness = modulus if entry.is_elastic else 1
    return stiffness if reference == "force" else stiffness / (entry.constant * crack_length**entry.power)


def tolerance_scale(kind: Kind, value: float, tip: Mapping[str, float], crack_length: float, modulus: float) -> float:
    """What the tolerance on a value is relative to, given the tip's values. All are not yet normalized."""
    root = math.sqrt(math.pi * crack_length)
    modes = [tip[mode] for mode in MODES if mode in tip] or [math.sqrt(abs(tip.get("G", 0)) * modulus)]
    intensity = max(math.hypot(*modes), VANISHING * max(abs(tip.get("T", 0)), tip.get("pressure", 0)) * root)
    floors: dict[Kind, float] = {
        "K": intensity,
        "G": (1 if intensity > math.hypot(*modes) else VANISHING) * intensity**2 / modulus,
        "T": max(intensity / root, tip.get("pressure", 0)),
        "displacement": 10 * VANISHING * 4 * crack_length * intensity / root / modulus,
        "strain": VANISHING * intensity / root / modulus,
        "potential": VANISHING,
    }
    return max(abs(value), floors[kind])


def length_power(kind: Kind, reference: Reference) -> float:
    """The power of the body's size in a physical value, at a fixed load and thickness."""
    return _NORMALIZATIONS[kind].power - (0 if reference == "stress" else 2 if kind == "G" else 1)


def kink_angle(opening: float, sliding: float, errors: tuple[float, float]) -> tuple[float, float]:
    """The direction of the largest hoop stress (Erdogan and Sih 1963) with its error. A closed crack has K_I = 0."""

    def angle(first: float, second: float) -> float:
        first = max(first, 0)
        return math.degrees(2 * math.atan2(-2 * second, first + math.sqrt(first**2 + 8 * second**2)))

    corners = (angle(opening + i * errors[0], sliding + j * errors[1]) for i in (-1, 1) for j in (-1, 1))
    return angle(opening, sliding), max(abs(corner - angle(opening, sliding)) for corner in corners) + 1e-12
