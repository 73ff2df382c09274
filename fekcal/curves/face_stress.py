"""Which weight functions a stress on the faces needs, and the record of its K."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from msgspec.structs import astuple, replace
from numpy.typing import ArrayLike

from fekcal.curves.numbers import plain_numbers
from fekcal.curves.record import Faces, FullWeights, FullyWeighted, Profile, Record, Weighted, WeightFunction
from fekcal.curves.sums import SummedCurve, Term
from fekcal.curves.weighting import WeightedCurve, is_even
from fekcal.errors import FekcalError
from fekcal.model.loading import face_expression, mirroring_doubt
from fekcal.model.quantities import FULL_MOMENTS, MODES, QUANTITIES

Given = str | tuple[ArrayLike, ArrayLike]
COVERED = 1e-9  # of W: a table that stops this short of the faces' end reaches it


class Weigher(Protocol):
    """Derives a geometry's weight functions by solving, when they are first needed. Each is None if it has none."""

    @property
    def is_due(self) -> bool:
        """Whether a saved file must hold them."""

    def basic(self) -> WeightFunction | None: ...
    def faces(self) -> tuple[Faces, ...] | None: ...
    def full(self, span: tuple[float, float]) -> FullWeights | None: ...


def read_profile(given: Given) -> Profile:
    if isinstance(given, str):
        return Profile(face_expression(given))
    x, stress = (plain_numbers("the profile", column) for column in given)
    if x.ndim != 1 or x.shape != stress.shape or len(x) < 2 or np.any(np.diff(x) < 0):
        raise FekcalError("a profile needs two or more rising positions, and a stress for each")
    return Profile(None, tuple(x.tolist()), tuple(stress.tolist()))


def outgrows_basic(record: Record) -> bool:
    """Whether it has more tips or modes than the one K_I of the basic weight function."""
    return len({curve.tip for curve in record.curves if curve.tip}) > 1 or "KII" in record.conventions.kinds


def under_face_stress(record: Record, weigher: Weigher | None, profiles: Mapping[str, Profile]) -> Record:
    """profiles: the "pressure", and any "shear"."""
    tables = [each for each in profiles.values() if each.expression is None]
    is_even_all = all(is_even(np.array(each.positions), np.array(each.stresses)) for each in tables)
    is_centered = record.conventions.is_half_length
    faces = record.full_weights.faces if record.full_weights else weigher and weigher.faces()
    is_signed = bool(faces and len(faces) > 1 and tables) and all(
        _covers(each, faces or (), record.range[0]) for each in tables
    )
    is_mirrored = is_centered and is_even_all and len(faces or ()) <= 2
    is_needed = "shear" in profiles or (is_signed and not is_mirrored)
    if is_centered and not is_even_all and not is_signed:
        cure = "extend the table over all the faces" if faces else "use the geometry itself in place of this file"
        raise FekcalError(f"the profile differs between the two sides of the center crack; {cure}")
    if (is_needed or outgrows_basic(record)) and weigher and faces and not record.full_weights:
        record = replace(record, full_weights=weigher.full(record.range))
    curves: Sequence[Weighted | FullyWeighted]
    if (is_needed or outgrows_basic(record)) and record.full_weights:
        tips = dict.fromkeys(each.tip for each in record.full_weights.moments)
        curves = [FullyWeighted(mode, tip, dict(profiles), is_signed) for tip in tips for mode in MODES[:2]]
    else:
        basic = None if is_needed else record.weight_function or (weigher and weigher.basic())
        if not basic:
            raise FekcalError(
                f"this {record.geometry} calibration holds no weight function for that; a plane geometry with straight "
                "cracks has one, and any other takes the loading face:EXPR"
            )
        record = replace(record, weight_function=basic)
        curves = [Weighted("KI", basic.moments[0].tip, *astuple(profiles["pressure"]))]
    forms = {curve.quantity: QUANTITIES["K"].under_stress for curve in curves}
    conventions = replace(record.conventions, reference="stress", kinds=dict.fromkeys(forms, "K"), normalizations=forms)
    doubts = (mirroring_doubt(each.expression) for each in profiles.values() if each.expression and is_centered)
    name = profiles["pressure"].expression or "table"
    return replace(
        record,
        loading=f"face:{name}" + (" with shear" if "shear" in profiles else ""),
        conventions=conventions,
        curves=tuple(curves),
        points=(),
        checksum="",
        warnings=tuple(filter(None, doubts)),
    )


def _covers(table: Profile, faces: Sequence[Faces], alpha: float) -> bool:
    if not all(each.signed for each in faces):
        return False
    ends = [offset + rate * alpha for each in faces for offset, rate in each.signed or ()]
    return table.positions[0] <= min(ends) + COVERED and table.positions[-1] >= max(ends) - COVERED


def fully_weighted_curve(entry: FullyWeighted, weights: FullWeights) -> SummedCurve:
    """The sum over each part of the faces, and each stress on it."""
    series = {each.quantity: each for each in weights.moments if each.tip == entry.tip}
    terms = []
    for number, faces in enumerate(weights.faces):
        start, end = faces.signed if entry.is_signed and faces.signed else faces.own
        for stress, profile in entry.profiles.items():
            moments = tuple(series[name] for name in FULL_MOMENTS[entry.quantity, stress, number])
            # An expression's x is a distance, whatever a table's is.
            ends = faces.own if profile.expression else (start, end)
            terms.append(Term(WeightedCurve(profile, WeightFunction(weights.axis, *ends, moments))))
    return SummedCurve(terms)


def longest_covered(record: Record) -> float:
    """The alpha at which a tip reaches the end of the record's tables of stress; infinite if it has none."""
    entry = record.curves[0]
    if isinstance(entry, Weighted) and record.weight_function:
        tables, tips = [entry.positions], [record.weight_function.end]
    elif isinstance(entry, FullyWeighted) and record.full_weights:
        tables = [each.positions for each in entry.profiles.values()]
        tips = [((each.signed if entry.is_signed else None) or each.own)[1] for each in record.full_weights.faces]
    else:
        return np.inf
    reaches = ((x[-1 if rate > 0 else 0] - offset) / rate for x in tables if x for offset, rate in tips if rate)
    return min(reaches, default=np.inf)
