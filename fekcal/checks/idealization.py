"""Would a plausible change of the pin's contact, the notch or the length reverse a verdict?"""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from fekcal.catalog.loading import family
from fekcal.checks.comparison import Check
from fekcal.errors import FekcalError, FekcalWarning
from fekcal.model.body import section_of
from fekcal.model.family import Family
from fekcal.model.plane_body import PinPressure
from fekcal.solving.solve import solve

NOTCH_HEIGHT, PRECRACK = 0.0625, 0.05
Variant = Callable[[float], Family]


def _variants(model: Family, check: Check) -> Iterator[tuple[str, Variant]]:
    parameters, body = model.parameters, section_of(model.body(check.at, check.loading))
    if "pin_arc" in parameters and any(isinstance(load, PinPressure) for load in body.edge_loads):
        for arc in (arc for arc in (20, 90) if arc != parameters["pin_arc"]):
            yield f"a pin contact of {arc}°", lambda _, arc=arc: model.with_parameters(pin_arc=arc)  # type: ignore[misc]
    if parameters.get("notch_height") == 0:
        share = body.crack_length / check.at
        yield (
            f"a notch W/16 high that ends {PRECRACK:g} W short of the tip",
            lambda alpha: model.with_parameters(notch_height=NOTCH_HEIGHT, notch_length=share * alpha - PRECRACK),
        )
    if parameters.get("length") and "hole_y" not in parameters:
        for scale in (2 / 3, 1.5):
            length = parameters["length"] * scale
            yield f"a length of {length:.3g} W", lambda _, length=length: model.with_parameters(length=length)  # type: ignore[misc]


def idealization_notes(check: Check) -> list[str]:
    if check.claimed is None or not check.calibration.record.is_solved or not np.isfinite(check.worst):
        return []
    try:
        model = family(check.calibration)
        shifts = {words: _shift(check, variant) for words, variant in _variants(model, check)}
    except FekcalError as error:
        return [f"Its sensitivity to the idealization was not tried: {error}"]
    notes, deviation = [], check.deviation
    for words, shift in ((words, shift) for words, shift in shifts.items() if shift is not None):
        changed = deviation._replace(value=deviation.value - shift * (1 if check.u else 1 + deviation.value))
        verdict, worst = check.allowance.verdict(changed, check.claimed), changed.value[changed.worst()]
        if verdict != check.verdict:
            size = f"{worst:+.2g} in alpha" if check.u else f"{worst:+.2%}"
            notes.append(
                f"The verdict on {check.id} depends on the idealization: with {words} it would be '{verdict}' (worst about {size})."
            )
    tried = [words for words, shift in shifts.items() if shift is not None]
    return notes or ([f"The verdict on {check.id} stands with {', or '.join(tried)}."] if tried else [])


def _shift(check: Check, variant: Variant) -> np.ndarray | None:
    """The variant's relative change of the reference, or for an inverse the change in alpha, from a few solves."""
    (low, high), curve, material = check.range, check.calibration, check.conventions.material
    alphas, shifts = [], []
    for alpha in sorted({check.at, *(low + (high - low) * np.linspace(0, 1, 6) ** 1.5).clip(low, high).tolist()}):
        try:
            model = variant(alpha)
            model.body(alpha, check.loading)
        except FekcalError:
            continue  # no such body at this crack length
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FekcalWarning)
            value = solve(
                model, alpha, loading=check.loading, quantities=[check.quantity], **material.options()
            ).values[check.quantity]
        usual = curve.value(check.quantity, alpha)
        alphas.append(alpha)
        shifts.append(-(value - usual) / curve.slope(check.quantity, alpha) if check.u else 1 - usual / value)
    return np.interp(check.deviation.alpha, alphas, shifts, left=0) if alphas else None
