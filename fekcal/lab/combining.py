"""Further loads on a test piece: other loadings of its geometry, and a profile of stress on the crack's line."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from fekcal import units
from fekcal.arrays import Array
from fekcal.calibrating.choice import SourceChoice
from fekcal.calibrating.sources import announced, calibration_of
from fekcal.catalog.loading import family
from fekcal.curves.access import family_at_hand, with_record
from fekcal.curves.calibration import Calibration
from fekcal.curves.fronts import OVERLAPPING, TOUCHING
from fekcal.curves.record import FullyWeighted, Weighted
from fekcal.curves.superposition import Share, Superposition
from fekcal.errors import FekcalError
from fekcal.lab.piece import Piece
from fekcal.model.assembly import base_loading
from fekcal.model.loading import is_face_stress
from fekcal.solving.subject import Subject
from fekcal.units import LENGTH, STRESS, Measured

# By the name of another loading, or by its calibration: its force or stress, with the unit.
FurtherLoads = Mapping[Any, Measured]
GivenProfile = Sequence[Measured]  # x, the stress across the crack's line, and any shear on it


class Loaded(NamedTuple):
    piece: Piece
    load: float  # in N or Pa


def further(
    piece: Piece, loads: FurtherLoads | None, profile: GivenProfile | None, at: float | None = None
) -> list[Loaded]:
    """at: the only alpha that will be read."""
    if loads is not None and not isinstance(loads, Mapping):
        raise FekcalError(f"further loads are given as {{'bending': '50 MPa'}}, not as {loads!r:.60}")
    found = []
    for given, load in (loads or {}).items():
        other = piece.with_calibration(given if isinstance(given, Calibration) else _sibling(piece, given, at))
        size = units.read(f"the load of {other.calibration.loading}", load, other.load_dimension)
        if np.ndim(size):
            raise FekcalError(f"the load of {other.calibration.loading} must be one value, not an array")
        found.append(Loaded(other, size))
    if profile is not None:
        if len(profile) not in (2, 3):
            raise FekcalError("a profile is x, the stress at each, and any shear at each")
        x, *stresses = profile
        columns = [units.read("the profile's stress", each, STRESS) for each in stresses]
        found.append(Loaded(piece.under_profile(units.read("x", x, LENGTH, piece.width), *columns, at=at), 1.0))
    return found


def summed(piece: Piece, parts: Sequence[Loaded], per: float = 1.0) -> Piece:
    """The piece under all of these, for which its own load of `per` then stands."""
    shares = [Share(part.piece.calibration, partial(_factor, piece, part, per)) for part in parts]
    return piece.with_calibration(Superposition(shares, piece.calibration.conventions))


def usual_tip(piece: Piece, whole: Piece, alpha: float) -> str:
    """The one that has the most K_I; but under a profile alone, the first of a piece that has several of its own."""
    curve = whole.calibration
    if "KI" not in curve.quantities or (len(piece.calibration.tips) > 1 and not isinstance(curve, Superposition)):
        return curve.tips[0]
    most = max(curve.tips, key=lambda tip: curve.value("KI", alpha, tip=tip))
    is_surely_more = curve.value("KI", alpha, tip=most) - curve.value("KI", alpha) > 2 * curve.error("KI", alpha)
    return most if is_surely_more else curve.tips[0]


def at_usual_tips(piece: Piece, whole: Piece, alpha: Any, mode: str) -> Any:
    """K at each alpha's own `usual_tip`."""
    if len(whole.calibration.tips) == 1:
        return whole.intensity(alpha, mode)
    found = [whole.intensity(at, mode, usual_tip(piece, whole, at)) for at in np.ravel(alpha).tolist()]
    return np.reshape(found, np.shape(alpha)) if np.ndim(alpha) else found[0]


def _factor(piece: Piece, part: Loaded, per: float, alpha: Array) -> Array:
    ratio = part.piece.nominal_intensity(alpha) / piece.nominal_intensity(alpha)
    return np.asarray(part.load / per * ratio * np.ones_like(alpha))


def _sibling(piece: Piece, loading: str, at: float | None) -> Calibration:
    """Of the same geometry and material. Whether it closes the crack on its own does not matter."""
    curve = piece.calibration
    if not isinstance(loading, str):
        raise FekcalError(f"a further load goes by a loading's name or its calibration, not by {loading!r:.60}")
    geometry = family_at_hand(curve)
    if not geometry and not curve.record.in_catalog:
        if is_face_stress(loading) and "@" not in loading:
            return curve.with_face_stress(loading.partition(":")[2])
        raise FekcalError(f"this calibration holds {curve.loading} alone; calibrate {loading} too, and give that file")
    geometry, supports = geometry or family(curve), base_loading(curve.loading)
    if base_loading(loading) is None and supports not in (None, geometry.loadings[0]):
        loading = f"{loading}@{supports}"  # one specimen is held one way
    about = Subject(geometry, loading, curve.conventions.material)
    names = SourceChoice(about, "auto", None).modes() + (("KI_c",) if curve.conventions.is_elliptical else ())
    found = calibration_of(about, "auto", names, None, None, at)
    kept = tuple(each for each in found.record.warnings if TOUCHING not in each and OVERLAPPING not in each)
    return announced(with_record(found, replace(found.record, warnings=kept)))


def profile_statements(curve: Calibration) -> list[str]:
    """How any profile's x was read."""
    if isinstance(curve, Superposition):
        return [each for share in curve.shares for each in profile_statements(share.calibration)]
    entry = curve.record.curves[0]
    if isinstance(entry, FullyWeighted) and entry.is_signed:
        return [f"x runs along the first crack's line, over all the faces, and grows toward the tip {curve.tips[0]}."]
    if isinstance(entry, Weighted | FullyWeighted) and curve.conventions.is_half_length:
        return ["x is the distance from the crack's center, and the stress is the same on both sides."]
    if isinstance(entry, FullyWeighted) and len(curve.tips) > 1:
        return ["x is the distance from each crack's own mouth, and the stress is the same on each."]
    return []
