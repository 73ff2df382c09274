"""The record of K along an elliptical front under a pressure on its faces."""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from fekcal.curves.front_profile import is_even_in
from fekcal.curves.front_weight_function import FrontWeightFunction, whole_front
from fekcal.curves.record import CalibrationRecord, FaceStressK, FrontFit, Profile, Scope, WeightFunction, are_covered
from fekcal.errors import FekcalError
from fekcal.model.quantities import QUANTITIES

REACH_SAMPLES = 200  # crack lengths, among which a table's end is placed


def serves(function: WeightFunction, parameters: Mapping[str, float]) -> bool:
    """Whether a front's weight function is for these parameters: each is its own, or inside its span."""
    assert function.ellipse
    return are_covered(parameters, function.ellipse.parameters, function.axes[1:-1])


def uneven_variables(profile: Profile, mirrored: str) -> str:
    """Those of the variables that change sign in a plane of symmetry in which the stress may not be even."""
    return "".join(name for name in mirrored if not is_even_in(profile, name))


def front_stress_record(record: CalibrationRecord, scope: Scope, profile: Profile) -> CalibrationRecord:
    """The record with K along the front by its weight function of this scope, and nothing left of its own loading."""
    function = record.weight_functions[scope]
    assert function.ellipse
    *axes, along = function.axes
    low, high = max(record.range[0], axes[0].low), min(record.range[1], axes[0].high)
    if low >= high:
        raise FekcalError(f"the weight function is for alpha {axes[0].low:g} to {axes[0].high:g}; stay inside that")

    def entry(quantity: str) -> FaceStressK:
        return FaceStressK(quantity, function.moments[0].tip, scope, {"pressure": profile}, is_signed=True)

    shears = [moments.mode for moments in function.moments if moments.mode != "KI"]
    forms = dict.fromkeys(("KI", "KI_c", *shears), QUANTITIES["K"].under_stress)
    # As in a solve, a stress that lacks any symmetry is reported on the whole front.
    mirrored = function.ellipse.mirrored
    reported = whole_front(along, mirrored if uneven_variables(profile, mirrored) else "")
    return replace(
        record,
        loading=f"face:{profile.expression or 'table'}",
        conventions=replace(
            record.conventions, reference="stress", kinds=dict.fromkeys(forms, "K"), normalizations=forms
        ),
        range=(low, high),
        axes=tuple(axes),
        curves=tuple(map(entry, forms)),
        front=FrontFit(reported, (entry("KI"),), tuple(map(entry, shears))),
        points=(),
        checksum="",
        overlaps=(),
        shear_gain=None,
        warnings=(),
    )


def deepest_covered(record: CalibrationRecord, entry: FaceStressK) -> float:
    """The alpha at which the end of a reaches the end of a table over x; infinite if it never does."""
    alphas = np.linspace(*record.range, REACH_SAMPLES)
    a, _, _ = FrontWeightFunction(record.weight_functions[entry.scope], record.parameters).shape(alphas)
    end = max(entry.profiles["pressure"].positions, default=np.inf)
    return float(np.interp(end, a, alphas, right=np.inf))
