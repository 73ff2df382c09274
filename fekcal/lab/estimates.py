"""Design estimates of linear elastic fracture mechanics. Arguments carry units, and results are pint quantities."""

import math
import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fekcal import units
from fekcal.catalog.published import yield_load
from fekcal.catalog.standards import all_standards, standards_of
from fekcal.curves import roots
from fekcal.errors import FekcalError, FekcalWarning, unknown
from fekcal.lab.driving_force import driving_error, driving_intensity, driving_notes
from fekcal.lab.net_section import net_section_load, unchecked
from fekcal.lab.small_scale import ELASTIC_FACTOR, PLANE_STRAIN_FACTOR
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.model.material import Material, Plane
from fekcal.units import INTENSITY, LENGTH, STRESS, Measured

if TYPE_CHECKING:
    from pint import Quantity

MOST_K_ERROR = 0.5  # of K; with more, K cannot be told from zero
SEARCH_POINTS = 2001  # alphas among which the transition is interpolated


def _squared_ratio(K: Measured, stress: Measured) -> float:
    """(K/σ)², in m."""
    return (units.positive("K", K, INTENSITY) / units.positive("the stress", stress, STRESS)) ** 2


def critical_crack_size(
    specimen: Specimen, *, toughness: Measured, force: Measured = None, stress: Measured = None
) -> "Quantity":
    """The crack length at which K, of all modes and at the critical tip, reaches the toughness.

    A part-through crack keeps its shape.

    Args:
        specimen: The specimen, with its sizes.
        toughness: The K at which it breaks, such as "60 MPa√m".
        force: The force, with its unit.
        stress: The stress, with its unit, for a loading that is one.
    """
    piece = piece_of(specimen)
    load = piece.read_load(force, stress)
    critical = np.array([units.positive("toughness", toughness, INTENSITY) / 1e6])
    alpha = roots.invert(
        lambda x: load * driving_intensity(piece, x) / 1e6,
        piece.calibration.range,
        critical,
        "K, in MPa√m, of",
    )
    driving_notes(piece, alpha)  # for its refusals
    return units.quantity(piece.length(alpha[0]), LENGTH)


def residual_strength(
    specimen: Specimen, a: Measured, *, toughness: Measured, yield_strength: Measured = None
) -> "Quantity":
    """The force or stress that breaks it, by all modes at the critical tip; or that yields its net section, if less.

    Args:
        specimen: The specimen, with its sizes.
        a: The crack length, with its unit; half of it for a center crack.
        toughness: The K at which it breaks, such as "60 MPa√m".
        yield_strength: The 0.2% yield strength, with its unit.

    Example:
        >>> import fekcal
        >>> plate = fekcal.Specimen(fekcal.calibration("center-crack"), W="1 m")
        >>> round(float(residual_strength(plate, "10 mm", toughness="50 MPa√m").m_as("MPa")))
        282
    """
    piece = piece_of(specimen)
    alpha = piece.read_alpha(a)
    driving_notes(piece, alpha)  # for its refusals
    per_load = driving_intensity(piece, alpha)
    if np.any((per_load <= 0) | (driving_error(piece, alpha) > MOST_K_ERROR)):
        raise FekcalError("this loading closes the crack here, or gives it no K, so no load breaks it")
    load = units.read("toughness", toughness, INTENSITY) / per_load
    if strength := units.positive_or_none("the yield strength", yield_strength, STRESS):
        yields_at = net_section_load(piece, strength)
        load = np.minimum(load, yields_at(alpha)) if yields_at else load
        for doubt in unchecked(piece, strength):
            warnings.warn(doubt, FekcalWarning, stacklevel=2)
    return units.quantity(load, piece.load_dimension)


def transition_crack_length(
    toughness: Measured, yield_strength: Measured, specimen: Specimen | None = None
) -> "Quantity":
    """The length above which fracture comes before yield: of a wide plate, or of a stressed specimen's net section.

    Args:
        toughness: The K at which it breaks, such as "60 MPa√m".
        yield_strength: The 0.2% yield strength, with its unit.
        specimen: A center-cracked or double-edge plate under a stress; by default a wide plate.
    """
    if specimen is None:
        return units.quantity(_squared_ratio(toughness, yield_strength) / math.pi, LENGTH)
    piece = piece_of(specimen)
    curve = piece.calibration
    if not standards_of(curve).uniform_net_section or yield_load(curve.geometry, curve.loading) != "1-alpha":
        plates = " and ".join(name for name, said in all_standards().items() if said.uniform_net_section)
        raise FekcalError(
            f"net-section yield is σ = yield·(1 − alpha) only for {plates} under a remote tension; "
            "leave out the specimen"
        )
    alpha = np.linspace(*piece.calibration.range, SEARCH_POINTS)
    target = _squared_ratio(toughness, yield_strength)
    ratio = (piece.intensity(alpha) * (1 - alpha)) ** 2
    if not ratio[0] <= target <= ratio.max():
        raise FekcalError(
            "this specimen yields first at every crack length, or breaks first at all of them; change its width"
        )
    rising = slice(int(np.argmax(ratio)) + 1)
    return units.quantity(piece.length(np.interp(target, ratio[rising], alpha[rising])), LENGTH)


class Leak(NamedTuple):
    leaks_first: bool
    critical_half_length: "Quantity"
    hoop_stress: "Quantity"


def leak_before_break(*, pressure: Measured, radius: Measured, thickness: Measured, toughness: Measured) -> Leak:
    """For a thin cylinder: whether a through crack with a half-length of one wall is still stable.

    Args:
        pressure: Inside, with its unit.
        radius: Of the cylinder, with its unit.
        thickness: Of its wall, with its unit.
        toughness: The K at which it breaks, such as "60 MPa√m".
    """
    wall = units.positive("thickness", thickness, LENGTH)
    hoop = units.positive("pressure", pressure, STRESS) * units.positive("radius", radius, LENGTH) / wall
    critical = (units.positive("toughness", toughness, INTENSITY) / hoop) ** 2 / math.pi
    return Leak(critical > wall, units.quantity(critical, LENGTH), units.quantity(hoop, STRESS))


def near_tip_field(
    r: Measured,
    angle: ArrayLike,
    *,
    KI: Measured = None,
    KII: Measured = None,
    KIII: Measured = None,
    E: Measured = None,
    nu: float = 0.3,
    plane: Plane = "strain",
) -> dict[str, "Quantity"]:
    """The singular stresses xx, yy, zz, xy, xz and yz at `angle` degrees from ahead; with E, also ux, uy and uz.

    Args:
        r: The distance from the tip, with its unit.
        angle: In degrees from straight ahead.
        KI: In opening, such as "30 MPa√m".
        KII: In shear.
        KIII: In tearing.
        E: Young's modulus, with its unit.
        nu: Poisson's ratio.
        plane: "stress" or "strain".
    """
    # The leading term of Williams (1957).
    k1, k2, k3 = (0 if K is None else units.read("K", K, INTENSITY) for K in (KI, KII, KIII))
    radius = units.read("r", r, LENGTH)
    half = np.radians(angle) / 2
    is_strain = Material(plane, nu).plane == "strain"
    if np.any(radius <= 0) or np.any(np.abs(half) > math.pi / 2):
        raise FekcalError("r must be positive, and the angle from -180 to 180 degrees")
    c, s = np.cos(half), np.sin(half)
    c3, s3 = np.cos(3 * half), np.sin(3 * half)
    xx = k1 * c * (1 - s * s3) - k2 * s * (2 + c * c3)
    yy = k1 * c * (1 + s * s3) + k2 * s * c * c3
    stresses = {
        "xx": xx,
        "yy": yy,
        "zz": nu * (xx + yy) if is_strain else 0 * xx,
        "xy": k1 * s * c * c3 + k2 * c * (1 - s * s3),
        "xz": -k3 * s,
        "yz": k3 * c,
    }
    size = 1 / np.sqrt(math.tau * radius)
    field = {name: units.quantity(value * size, STRESS) for name, value in stresses.items()}
    if E is not None:
        kappa = 3 - 4 * nu if is_strain else (3 - nu) / (1 + nu)
        cos_theta = np.cos(2 * half)
        reach = np.sqrt(radius / math.tau) * (1 + nu) / units.positive("E", E, STRESS)
        moves = {
            "ux": k1 * c * (kappa - cos_theta) + k2 * s * (kappa + 2 + cos_theta),
            "uy": k1 * s * (kappa - cos_theta) - k2 * c * (kappa - 2 + cos_theta),
            "uz": 4 * k3 * s,
        }
        field |= {name: units.quantity(value * reach, LENGTH) for name, value in moves.items()}
    return field


def plastic_zone(
    K: Measured,
    yield_strength: Measured,
    *,
    criterion: str = "irwin",
    angle: ArrayLike = 0,
    plane: Plane = "stress",
    nu: float = 0.3,
) -> "Quantity":
    """In mode I: Irwin's r_y, half the zone's length; or the distance to the "mises" or "tresca" boundary.

    Args:
        K: A stress intensity, such as "30 MPa√m".
        yield_strength: The 0.2% yield strength, with its unit.
        criterion: "irwin", "mises" or "tresca".
        angle: In degrees from straight ahead.
        plane: "stress" or "strain".
        nu: Poisson's ratio.
    """
    scale = _squared_ratio(K, yield_strength) / math.tau
    half = np.abs(np.radians(angle)) / 2
    is_strain = Material(plane, nu).plane == "strain"
    constraint = 1 - 2 * nu if is_strain else 1
    shapes = {
        "irwin": 1 / 3 if is_strain else 1,
        "mises": (1.5 * np.sin(2 * half) ** 2 + constraint**2 * (1 + np.cos(2 * half))) / 2,
        "tresca": np.maximum((np.cos(half) * (constraint + np.sin(half))) ** 2, np.sin(2 * half) ** 2),
    }
    if criterion not in shapes:
        raise unknown("criterion", criterion, shapes)
    return units.quantity(scale * shapes[criterion], LENGTH)


class Applicability(NamedTuple):
    applies: bool
    is_plane_strain: bool | None  # None without the thickness
    least_size: "Quantity"


def linear_elasticity_applies(
    K: Measured,
    yield_strength: Measured,
    *,
    a: Measured,
    ligament: Measured,
    height: Measured = None,
    thickness: Measured = None,
) -> Applicability:
    """Dowling's rule: a, the ligament and the half-height reach (4/π)(K/yield)².

    Plane strain needs 2.5(K/yield)² of all.

    Args:
        K: A stress intensity, such as "30 MPa√m".
        yield_strength: The 0.2% yield strength, with its unit.
        a: The crack length, with its unit; half of it for a center crack.
        ligament: W − a, with its unit.
        height: From the crack plane to the nearer end, with its unit.
        thickness: B, with its unit.
    """
    ratio = _squared_ratio(K, yield_strength)
    smallest = min(units.positive("a size", size, LENGTH) for size in (a, ligament, height) if size is not None)
    is_thick = (
        None
        if thickness is None
        else min(smallest, units.positive("thickness", thickness, LENGTH)) >= PLANE_STRAIN_FACTOR * ratio
    )
    return Applicability(smallest >= ELASTIC_FACTOR * ratio, is_thick, units.quantity(ELASTIC_FACTOR * ratio, LENGTH))
