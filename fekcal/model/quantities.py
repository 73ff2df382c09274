"""The quantities that fekcal reports: their normalizations, and what a tolerance on each is relative to."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from fekcal.model.body import Body, Reference

Kind = Literal["K", "G", "T", "displacement", "strain"]
TIP_KINDS: dict[str, Kind] = {"KI": "K", "KII": "K", "G": "G", "T": "T"}
RESERVED_NAMES = ("alpha", "KIII", "kink_angle", "potential", *TIP_KINDS)
# A value that can vanish is judged against this share of its natural size instead.
VANISHING = 0.01


class _Normalization(NamedTuple):
    under_force: str
    under_stress: str
    # Under a stress the dimensional value is divided by `constant * a**power`.
    constant: float = 1
    power: float = 0


_NORMALIZATIONS: dict[Kind, _Normalization] = {
    "K": _Normalization("K·B·√W/P", "K/(σ·√(πa))", math.sqrt(math.pi), 0.5),
    "G": _Normalization("G·E′·B²·W/P²", "G·E′/(σ²·πa)", math.pi, 1),
    "T": _Normalization("T·B·W/P", "T/σ"),
    "displacement": _Normalization("E′·B·v/P", "E′·v/(σ·a)", 1, 1),
    "strain": _Normalization("E′·ε·B·W/P", "E′·ε/σ"),
}


def kinds(body: Body) -> dict[str, Kind]:
    """Every quantity of a body, in the order of reporting."""
    mixed_mode = not all(tip.on_mirror for tip in body.tips)
    at_tip = {name: kind for name, kind in TIP_KINDS.items() if mixed_mode or name != "KII"}
    return at_tip | {gauge.name: "strain" if gauge.kind == "strain" else "displacement" for gauge in body.gauges}


def normalization(kind: Kind, reference: Reference) -> str:
    entry = _NORMALIZATIONS[kind]
    return entry.under_force if reference == "force" else entry.under_stress


def normalizer(kind: Kind, reference: Reference, crack_length: float, modulus: float) -> float:
    """The factor that normalizes a value found with W, B and the reference load all 1, and E′ = `modulus`."""
    entry = _NORMALIZATIONS[kind]
    stiffness = 1 if kind in ("K", "T") else modulus
    return stiffness if reference == "force" else stiffness / (entry.constant * crack_length**entry.power)


def tolerance_scale(kind: Kind, value: float, tip: Mapping[str, float], crack_length: float, modulus: float) -> float:
    """What the tolerance on a value is relative to, given the tip's values. All are not yet normalized."""
    root = math.sqrt(math.pi * crack_length)
    intensity = max(math.hypot(tip["KI"], tip.get("KII", 0)), VANISHING * abs(tip["T"]) * root)
    floors: dict[Kind, float] = {
        "K": intensity,
        "G": VANISHING * intensity**2 / modulus,
        "T": intensity / root,
        "displacement": VANISHING * 4 * crack_length * intensity / root / modulus,
        "strain": VANISHING * intensity / root / modulus,
    }
    return max(abs(value), floors[kind])


def length_power(kind: Kind, reference: Reference) -> float:
    """The power of the body's size in a physical value, at a fixed load and thickness."""
    return _NORMALIZATIONS[kind].power - (0 if reference == "stress" else 2 if kind == "G" else 1)
