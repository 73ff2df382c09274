"""β = K/(σ·√(πa)) against the crack length, for programs that grow cracks from a table."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.curves.access import warn_of_overlap
from fekcal.errors import FekcalError
from fekcal.expression.arithmetic import evaluate
from fekcal.lab.driving_force import LEAST_SHEAR
from fekcal.lab.face_contact import warn_of_negative_K
from fekcal.lab.piece import Piece
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.model.quantities import MODES
from fekcal.showing import Tabular
from fekcal.units import LENGTH, Measured

if TYPE_CHECKING:
    from pint import Quantity

ROWS = 200  # easigrow takes them for the control points of a spline, which passes close to them only if they are many
ASPECTS = 21  # it is linear between its columns


@dataclass(frozen=True, repr=False)
class BetaTable(Tabular):
    """β against a.

    Attributes:
        a: The crack lengths; half of a center crack's.
        aspects: The a/c of each column; empty for one column.
        beta, error: As (row, column). The error is absolute.
        depth: d, by which some programs divide a: the a that would leave no ligament, or else W.
        notes: What K and σ are.
    """

    a: "Quantity" = field(repr=False)
    aspects: tuple[float, ...]
    beta: Array = field(repr=False)
    error: Array = field(repr=False)
    depth: "Quantity"
    notes: tuple[str, ...]


def beta_table(
    specimen: Specimen,
    a: Measured = None,
    *,
    reference: str = "1",
    quantity: str = "KI",
    tip: str | None = None,
    over_aspects: bool = False,
) -> BetaTable:
    """β = K/(σ·√(πa)) at some crack lengths.

    Args:
        specimen: With its width W.
        a: The crack lengths, with their unit; by default 200 over the whole range, closest together at its ends.
        reference: σ, as a multiple of the loading's own stress, or under a force of P/(B·W): an expression in the
            geometry's parameters and alpha, such as "1/hole_diameter" for a bearing stress.
        quantity: Which K: "KI", "KII", "KIII", or an elliptical crack's "KI_c".
        tip: The name of a tip; by default the first.
        over_aspects: For an elliptical crack, a column for each of 21 values of a/c.
    """
    from fekcal.expression.parser import parse  # slow to import

    piece = piece_of(specimen)
    curve = piece.calibration
    tree = parse(reference)
    if others := tree.names() - {"alpha", *curve.parameters}:
        raise FekcalError(f"the reference stress uses {min(others)}; it takes alpha and {', '.join(curve.parameters)}")
    if curve.conventions.kinds.get(quantity) != "K":
        raise FekcalError(f"β is of a K, and this calibration has no K named {quantity}; choose another quantity")
    alpha = np.atleast_1d(_whole_range(*curve.range) if a is None else piece.read_alpha(a))
    axis = next((axis for axis in curve.record.axes if axis.name == "aspect" and over_aspects), None)
    aspects = tuple(float(f"{x:.4g}") for x in np.geomspace(axis.low, axis.high, ASPECTS)) if axis else ()
    columns = []
    for shaped in [curve.with_parameters(aspect=aspect) for aspect in aspects] or [curve]:
        stress = evaluate(tree, {**shaped.parameters, "alpha": alpha})
        if not np.all((stress > 0) & np.isfinite(stress)):
            raise FekcalError(f"the reference stress, {reference}, is not positive at every crack length; change it")
        factor = _per_normalized(piece, alpha) / stress
        columns.append([factor * each(quantity, alpha, tip=tip) for each in (shaped.value, shaped.error)])
    warn_of_overlap(curve, alpha)
    warn_of_negative_K(piece.of_unit_thickness(), alpha, 1, tip)
    beta, error = np.transpose(columns, (1, 2, 0))
    ceiling = curve.record.axes[0].ceiling
    depth = piece.length(ceiling) if ceiling else piece.width
    notes = _notes(piece, alpha, reference, quantity, tip)
    return BetaTable(
        units.quantity(piece.length(alpha), LENGTH), aspects, beta, error, units.quantity(depth, LENGTH), notes
    )


def _whole_range(low: float, high: float) -> Array:
    return np.asarray(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, ROWS)) ** 2)


def _per_normalized(piece: Piece, alpha: Array) -> Array:
    """β for the loading's own stress, per normalized K. Side grooves are in K, and σ is on the gross thickness."""
    piece = piece.of_unit_thickness()
    own_stress = 1 / (piece.thicknesses()[0] * piece.width) if piece.is_by_force else 1
    return np.asarray(piece.nominal_intensity(alpha) / (own_stress * np.sqrt(np.pi * piece.length(alpha))))


def _notes(piece: Piece, alpha: Array, reference: str, quantity: str, tip: str | None) -> tuple[str, ...]:
    curve = piece.calibration
    own = "P/(B·W)" if piece.is_by_force else f"the stress of the loading {curve.loading}"
    where = f" at the tip {tip or curve.tips[0]}" if len(curve.tips) > 1 else ""
    notes = [
        f"beta = {quantity}/(σ·√(πa)){where}, with σ = {own}{'' if reference == '1' else f' times {reference}'}.",
        f"{curve.conventions.crack_statement()}.",
    ]
    size = np.abs(curve.value(quantity, alpha, tip=tip))
    for mode in (mode for mode in MODES if mode in curve.quantities and not quantity.startswith(f"{mode}_")):
        if mode != quantity and np.any(np.abs(curve.value(mode, alpha, tip=tip)) > LEAST_SHEAR * size):
            notes.append(f"The crack has {mode} too, which this table leaves out.")
    for other in curve.tips:
        if np.any(np.abs(curve.value(quantity, alpha, tip=other)) > (1 + LEAST_SHEAR / 10) * size):
            notes.append(f"The tip {other} has a larger {quantity}, which this table leaves out.")
    return tuple(notes)
