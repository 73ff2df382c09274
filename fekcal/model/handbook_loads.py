"""The normalizing loads of EPRI's handbook (Kumar, German and Shih 1981), as keywords for `reference_load`."""

from math import hypot, sqrt

CONSTRAINED = 2 / sqrt(3)  # the yield stress in plane strain, over σ₀
BENT_STRAIN, BENT_STRESS = 1.455, 1.072  # a deep notch's plastic moment, over σ₀·B·b²/4 (Green and Hundy 1956)


def _bent(plain: float, length: float) -> dict[str, float]:
    return {"plane_strain": BENT_STRAIN * plain, "plane_stress": BENT_STRESS * plain, "length": length}


def compact(alpha: float) -> dict[str, float]:
    return _bent(sqrt(2 + 2 * alpha**2) - 1 - alpha, 1 - alpha)


def three_point(alpha: float, span: float) -> dict[str, float]:
    return _bent((1 - alpha) ** 2 / span, 1 - alpha)


def pinned_edge(alpha: float) -> dict[str, float]:
    return _bent(hypot(alpha, 1 - alpha) - alpha, alpha * (1 - alpha))


def center(alpha: float) -> dict[str, float]:
    return {"plane_strain": CONSTRAINED * (1 - alpha), "plane_stress": 1 - alpha, "length": alpha * (1 - alpha) / 2}


def double_edge(alpha: float) -> dict[str, float]:
    net = 1 - alpha
    return {"plane_strain": (0.72 + 1.82 * net) / 2, "plane_stress": CONSTRAINED * net, "length": net / 2}
