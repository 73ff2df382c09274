"""Design estimates of linear elastic fracture mechanics. Arguments carry units, and results are pint quantities."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from fekcal import units
from fekcal.curves import roots
from fekcal.errors import FekcalError, FekcalWarning, unknown
from fekcal.lab.driving_force import driving_error, driving_intensity, driving_notes
from fekcal.lab.net_section import net_section_load, unchecked
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.model.material import Material, Plane
from fekcal.units import INTENSITY, LENGTH, STRESS, Measured


def _squared_ratio(K: Measured, stress: Measured) -> float:
    return (units.positive("K", K, INTENSITY) / units.positive("the stress", stress, STRESS)) ** 2


def critical_crack_size(
    specimen: Specimen, *, toughness: Measured, force: Measured = None, stress: Measured = None
) -> Any:
    """The crack length at which K, of all modes and at the critical tip, reaches the toughness. A part-through crack keeps its shape.

    Args:
        specimen: The specimen, with its sizes.
        toughness: The K at which it breaks, such as "60 MPa√m".
        force: The force, with its unit.
        stress: The stress, with its unit, for a loading that is one.
    """
    piece = piece_of(specimen)
    load, critical = piece.read_load(force, stress), np.array([units.positive("toughness", toughness, INTENSITY) / 1e6])
    alpha = roots.invert(
        lambda x: load * driving_intensity(piece, x) / 1e6,
        piece.calibration.range,
        critical,
        "K, in MPa√m, of",
    )
    driving_notes(piece, alpha)
    return units.quantity(piece.length(alpha[0]), LENGTH)


def residual_strength(specimen: Specimen, a: Measured, *, toughness: Measured, yield_strength: Measured = None) -> Any:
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
    driving_notes(piece, alpha)
    per_load = driving_intensity(piece, alpha)
    if np.any((per_load <= 0) | (driving_error(piece, alpha) > 0.5)):
        raise FekcalError("this loading closes the crack here, or gives it no K, so no load breaks it")
    load = units.read("toughness", toughness, INTENSITY) / per_load
    if strength := units.positive_or_none("the yield strength", yield_strength, STRESS):
        yields_at = net_section_load(piece, strength)
        load = np.minimum(load, yields_at(alpha)) if yields_at else load
        for doubt in unchecked(piece, strength):
            warnings.warn(doubt, FekcalWarning, stacklevel=2)
    return units.quantity(load, piece.load_dimension)


def transition_crack_length(toughness: Measured, yield_strength: Measured, specimen: Specimen | None = None) -> Any:
    """The length above which fracture comes before yield: in a wide plate, or by net-section yield of a stressed specimen.

    Args:
        toughness: The K at which it breaks, such as "60 MPa√m".
        yield_strength: The 0.2% yield strength, with its unit.
        specimen: A center-cracked or double-edge plate under a stress; by default a wide plate.
    """
    if specimen is None:
        return units.quantity(_squared_ratio(toughness, yield_strength) / math.pi, LENGTH)
    piece = piece_of(specimen)
    if piece.calibration.geometry not in ("center-crack", "double-edge") or piece.is_by_force:
        raise FekcalError(
            "net-section yield is σ = yield·(1 − alpha) only for center-crack and double-edge under a stress; leave out the specimen"
        )
    alpha, target = np.linspace(*piece.calibration.range, 2001), _squared_ratio(toughness, yield_strength)
    ratio = (piece.intensity(alpha) * (1 - alpha)) ** 2
    if not ratio[0] <= target <= ratio.max():
        raise FekcalError(
            "this specimen yields first at every crack length, or breaks first at all of them; change its width"
        )
    rising = slice(int(np.argmax(ratio)) + 1)
    return units.quantity(piece.length(np.interp(target, ratio[rising], alpha[rising])), LENGTH)


class Leak(NamedTuple):
    leaks_first: bool
    critical_half_length: Any
    hoop_stress: Any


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
    angle: Any,
    *,
    KI: Measured = None,
    KII: Measured = None,
    KIII: Measured = None,
    E: Measured = None,
    nu: float = 0.3,
    plane: Plane = "strain",
) -> dict[str, Any]:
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
    first, second, third = (0 if K is None else units.read("K", K, INTENSITY) for K in (KI, KII, KIII))
    radius, half, material = units.read("r", r, LENGTH), np.radians(angle) / 2, Material(plane, nu)
    if np.any(radius <= 0) or np.any(np.abs(half) > math.pi / 2):
        raise FekcalError("r must be positive, and the angle from -180 to 180 degrees")
    c, s, c3, s3, size = np.cos(half), np.sin(half), np.cos(3 * half), np.sin(3 * half), 1 / np.sqrt(math.tau * radius)
    xx, yy = first * c * (1 - s * s3) - second * s * (2 + c * c3), first * c * (1 + s * s3) + second * s * c * c3
    stresses = {
        "xx": xx,
        "yy": yy,
        "zz": nu * (xx + yy) if plane == "strain" else 0 * xx,
        "xy": first * s * c * c3 + second * c * (1 - s * s3),
        "xz": -third * s,
        "yz": third * c,
    }
    field = {name: units.quantity(value * size, STRESS) for name, value in stresses.items()}
    if E is not None:
        kappa, whole = 3 - 4 * nu if material.plane == "strain" else (3 - nu) / (1 + nu), np.cos(2 * half)
        reach = np.sqrt(radius / math.tau) * (1 + nu) / units.positive("E", E, STRESS)
        moves = {
            "ux": first * c * (kappa - whole) + second * s * (kappa + 2 + whole),
            "uy": first * s * (kappa - whole) - second * c * (kappa - 2 + whole),
            "uz": 4 * third * s,
        }
        field |= {name: units.quantity(value * reach, LENGTH) for name, value in moves.items()}
    return field


def plastic_zone(
    K: Measured,
    yield_strength: Measured,
    *,
    criterion: str = "irwin",
    angle: Any = 0,
    plane: Plane = "stress",
    nu: float = 0.3,
) -> Any:
    """In mode I: Irwin's r_y, half the zone's length; or the "mises" or "tresca" boundary at `angle` degrees from ahead.

    Args:
        K: A stress intensity, such as "30 MPa√m".
        yield_strength: The 0.2% yield strength, with its unit.
        criterion: "irwin", "mises" or "tresca".
        angle: In degrees from straight ahead.
        plane: "stress" or "strain".
        nu: Poisson's ratio.
    """
    scale, half, is_strain = (
        _squared_ratio(K, yield_strength) / math.tau,
        np.abs(np.radians(angle)) / 2,
        Material(plane, nu).plane == "strain",
    )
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
    least_size: Any


def linear_elasticity_applies(
    K: Measured,
    yield_strength: Measured,
    *,
    a: Measured,
    ligament: Measured,
    height: Measured = None,
    thickness: Measured = None,
) -> Applicability:
    """Dowling's rule: a, the ligament and the half-height reach (4/π)(K/yield)². Plane strain needs 2.5(K/yield)² of all.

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
        None if thickness is None else min(smallest, units.positive("thickness", thickness, LENGTH)) >= 2.5 * ratio
    )
    return Applicability(smallest >= 4 / math.pi * ratio, is_thick, units.quantity(4 / math.pi * ratio, LENGTH))
