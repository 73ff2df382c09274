"""Fatigue life, at constant amplitude or under repeated blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import Basis, basis, by_standard, is_part_through
from fekcal.lab.blocks import Level, Wheeler
from fekcal.lab.breakthrough import onward
from fekcal.lab.combined_cycles import held_open, require_opening_alone, with_added
from fekcal.lab.combining import FurtherLoads, GivenProfile, further
from fekcal.lab.cycles import Loads, load_range, rainflow_cycles
from fekcal.lab.driving_force import driving_notes
from fekcal.lab.growth_laws import NO_RANGE, read_law
from fekcal.lab.length_growth import Course, course_error, grown, widest_cycle
from fekcal.lab.net_section import net_section_load, unchecked
from fekcal.lab.piece import Piece
from fekcal.lab.service import Service
from fekcal.lab.shape_growth import grow
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.records.options import ReadOptions
from fekcal.showing import Tabular
from fekcal.solving.offerings import has_free_shape
from fekcal.solving.subject import subject
from fekcal.units import INTENSITY, LENGTH, STRESS, Measured

if TYPE_CHECKING:
    from pint import Quantity

METHOD = "the given law, with ΔK as ASTM E647-00 defines it"
_BELOW_TABLE = "ΔK starts below the law's table, whose first segment was extended."
CURVE_POINTS = 101  # of the a-N curve in a result
SMALL_CYCLE = 0.03  # of a sequence's range; cycles under this may be noise


@dataclass(frozen=True, repr=False)
class Life(Tabular):
    """`ended_by` is "a_final", "toughness", "yield" (of the net section), "calibration", "law" (the end of its table),
    "threshold" or "cycles".
    """

    cycles: float  # infinite where the crack stops growing
    error: float  # from the calibration and the integration, not from the law
    a_final: "Quantity"
    ended_by: str
    curve_cycles: Array = field(repr=False)
    curve_a: "Quantity" = field(repr=False)
    basis: Basis
    notes: tuple[str, ...]
    c_final: "Quantity | None" = None  # of an elliptical crack
    curve_c: "Quantity | None" = field(default=None, repr=False)
    blocks: float | None = None  # how many repeats of a block the cycles are
    breakthrough: float | None = None  # the cycles from which it is a through crack, with a = W and the length c


def life(
    specimen: Specimen,
    law: str,
    *,
    a: Measured,
    c: Measured = None,
    load_max: Measured = None,
    load_min: Measured = None,
    ratio: float | None = None,
    counts: Sequence[float] | None = None,
    sequence: Measured = None,
    added: FurtherLoads | None = None,
    steady: FurtherLoads | None = None,
    profile: GivenProfile | None = None,
    a_final: Measured = None,
    toughness: Measured = None,
    cycles: float | None = None,
    wheeler: float | None = None,
    yield_strength: Measured = None,
    plane_stress_zone: bool = False,
    standard: bool = True,
    reading: ReadOptions | None = None,
) -> Life:
    """Cycles for a crack to grow from `a`, to the first of `a_final`, `toughness`, `cycles` and the range's end.

    With `yield_strength` it also ends where the net section yields. K is that of all modes, at the critical tip.
    An elliptical crack that breaks through goes on as the through crack, where the catalog has that.

    Args:
        specimen: The specimen, with its sizes.
        law: Such as "paris:C=1e-8,m=3,rate=mm/cycle,K=MPa*m^0.5".
        a: The crack length, with its unit; half of it for a center crack.
        c: An elliptical crack's other half-axis, which grows too; by default as the calibration's aspect gives it.
        load_max, load_min: Forces or stresses, as the loading takes. With `counts` they are the levels of a repeated
            block.
        ratio: R, the smallest load over the largest.
        counts: The cycles at each level of a block.
        sequence: In place of those, the turning points of a repeated block, which are counted by rainflow.
        added: Loads that rise and fall with it, as they are at its largest load, such as {"bending": "50 MPa"}: by a
            loading's name, or by its calibration.
        steady: Likewise loads that do not cycle, and so move R.
        profile: A residual stress, which does the same: x and the stress, as for `Specimen.K_from_profile`.
        a_final: Stop at this length, with its unit. Past an elliptical crack's wall, it is the through crack's c.
        toughness: The K at which it breaks, such as "60 MPa√m".
        cycles: Stop after this many.
        wheeler: The exponent of Wheeler's retardation, with a plastic zone of (K/yield)²/6π, or /2π in plane stress.
        yield_strength: The 0.2% yield strength, with its unit.
        plane_stress_zone: Take Wheeler's plastic zone in plane stress.
        standard: Use the standard's expression for K where it covers the specimen.
        reading: How to read the law's table.

    Example:
        >>> import fekcal
        >>> plate = fekcal.Specimen(fekcal.calibration("center-crack"), W="1 m")
        >>> law = "paris:C=1e-8,m=3,rate=mm/cycle,K=MPa√m"
        >>> round(life(plate, law, a="6 mm", a_final="20 mm", load_max="100 MPa", ratio=0).cycles, -3)
        210000.0
    """
    piece = piece_of(specimen)
    used = piece if is_part_through(piece) or added else by_standard(piece, standard)
    is_signed = bool(steady) or profile is not None
    growth_law = read_law(law, reading)
    start = units.positive("a", a, LENGTH, used.width)
    used.alpha(start)  # refuses one outside the calibration
    final = units.positive_or_none("a_final", a_final, LENGTH, used.width) or math.inf
    if final <= start:
        raise FekcalError(f"a_final, {a_final}, must exceed a, {a}")
    critical = min(growth_law.toughness, units.positive_or_none("toughness", toughness, INTENSITY) or math.inf)
    if sequence is None:
        loads = load_range(used, load_max, load_min, ratio, True, is_signed)
        levels = _levels(loads, counts)
    elif any(each is not None for each in (load_max, load_min, ratio, counts)):
        raise FekcalError("a sequence brings its own loads; leave out the others")
    else:
        loads, repeats = _counted(used, sequence, is_signed)
        levels = _levels(loads, repeats)
    limit = math.inf if cycles is None else finite("cycles", cycles)
    strength = units.positive_or_none("the yield strength", yield_strength, STRESS)
    notes = [*loads.notes, *growth_law.notes]
    if added:
        piece = used = with_added(used, added, loads, notes)
    holding = held_open(piece, further(piece, steady, profile), start, notes) if is_signed else None
    yields_at = net_section_load(used, strength) if strength else None
    notes += unchecked(used, strength)
    if yields_at and steady:
        notes.append("Net-section yield was checked under the cycle alone, without the steady loads.")
    if math.isinf(critical):
        notes.append("Fracture was not checked: it needs the toughness.")
    if limit <= 0:
        raise FekcalError(f"cycles is {limit:g}; it must be positive")
    if wheeler is not None and (yield_strength is None or finite("wheeler", wheeler) < 0):
        raise FekcalError("Wheeler's retardation needs an exponent of 0 or more, and the yield strength")
    service = Service(growth_law, levels, final, critical, limit, yields_at, holding)

    if has_free_shape(subject(used.calibration)):
        if wheeler:
            raise FekcalError("Wheeler's retardation is for a crack that keeps its shape; leave it out")
        notes += driving_notes(used, used.alpha(start), loads.is_reversed)
        c = units.positive_or_none("c", c, LENGTH, used.width)
        return _elliptical_life(used, service, start, c, strength, notes)
    if c is not None:
        raise FekcalError(
            f"c is for one elliptical crack with the parameter aspect, unlike {used.calibration.geometry}; leave it out"
        )
    retardation = Wheeler()
    if wheeler and strength:  # with Irwin's plastic zone
        retardation = Wheeler(wheeler, 1 / ((2 if plane_stress_zone else 6) * math.pi * strength**2))
    course = grown(used, service, start, retardation)
    if holding:
        require_opening_alone(used, holding, course.lengths[_shown(len(course.lengths))])
    notes += driving_notes(used, course.alphas(used), loads.is_reversed)
    return _life_of_one_shape(piece, used, service, course, retardation, notes)


def _life_of_one_shape(
    piece: Piece, used: Piece, service: Service, course: Course, retardation: Wheeler, notes: list[str]
) -> Life:
    """piece, used: before and after `by_standard`."""
    law, levels, lengths = service.law, service.levels, course.lengths
    alpha, first = course.alphas(used), widest_cycle(used, service, lengths[0])
    if NO_RANGE < first.delta_K < law.covered(first.R)[0]:
        notes.append(_BELOW_TABLE)
    if is_part_through(used):
        notes.append("The crack keeps its drawn shape, and is grown by the largest K on any front.")
    if used.calibration.conventions.solid == "through":
        notes.append("The front keeps its shape; growth and the toughness go by its root mean square K.")
    shown = _shown(len(lengths))
    total = math.inf if course.ended_by == "threshold" else float(course.cycles[-1])
    return Life(
        cycles=total,
        error=course_error(used, service, course, retardation),
        a_final=units.quantity(lengths[-1], LENGTH),
        ended_by=course.ended_by,
        curve_cycles=course.cycles[shown],
        curve_a=units.quantity(lengths[shown], LENGTH),
        basis=basis(piece, used, "", METHOD, alpha),
        notes=tuple(notes),
        blocks=_repeats(total, levels),
    )


def _shown(count: int) -> np.ndarray:
    """Which of so many points a result keeps."""
    return np.unique(np.linspace(0, count - 1, CURVE_POINTS).astype(int))


def _repeats(cycles: float, levels: list[Level]) -> float | None:
    return cycles / sum(level.count for level in levels) if len(levels) > 1 else None


def _elliptical_life(
    piece: Piece, service: Service, a: float, c: float | None, strength: float | None, notes: list[str]
) -> Life:
    path, breakthrough = grow(piece, service, a, c), None
    notes.append("The crack stays elliptical: a grows by KI and c by KI_c, with no factor at the surface.")
    if len(service.levels) > 1:
        notes.append("The levels of the block are averaged, so their order has no effect.")
    if path.is_below_law:
        notes.append(_BELOW_TABLE)
    if path.ended_by == "calibration" and path.a[-1] < 0.9999 * piece.length(piece.calibration.range[1]):
        notes.append(f"Its shape left the calibration, at a/c = {path.a[-1] / path.c[-1]:.3g}.")
    elif path.ended_by == "calibration" and service.a_final > piece.width:
        before, path = path, onward(piece, service, path, strength, notes)
        breakthrough = None if path is before else float(before.cycles[-1])
    shown = _shown(len(path.a))
    if breakthrough is not None:  # each stage keeps its own points
        shown = np.append(_shown(len(before.a)), len(before.a) + _shown(len(path.a) - len(before.a)))
    total = math.inf if path.ended_by == "threshold" else float(path.cycles[-1])
    return Life(
        cycles=total,
        error=path.error,
        a_final=units.quantity(path.a[-1], LENGTH),
        ended_by=path.ended_by,
        curve_cycles=path.cycles[shown],
        curve_a=units.quantity(path.a[shown], LENGTH),
        basis=basis(piece, piece, "", METHOD, piece.alpha(a)),
        notes=tuple(notes),
        c_final=units.quantity(path.c[-1], LENGTH),
        curve_c=units.quantity(path.c[shown], LENGTH),
        blocks=_repeats(total, service.levels),
        breakthrough=breakthrough,
    )


def _counted(piece: Piece, sequence: Measured, is_signed: bool) -> tuple[Loads, Array]:
    """The levels that rainflow finds in a sequence, and the count of each."""
    dimension = piece.load_dimension
    tops, bottoms, counts = rainflow_cycles(units.read("the sequence", sequence, dimension))
    loads = load_range(
        piece, units.quantity(tops, dimension), units.quantity(bottoms, dimension), None, True, is_signed
    )
    counted = f"By rainflow, the repeated sequence has {counts.sum():g} cycles."
    if small := counts[tops - bottoms < SMALL_CYCLE * np.max(tops - bottoms)].sum():
        counted += f" {small:g} of them are under 3% of its range; if they are noise, the life in cycles is too long."
    return loads._replace(notes=(counted, *loads.notes)), counts


def _levels(loads: Loads, counts: ArrayLike | None) -> list[Level]:
    top, bottom = np.atleast_1d(loads.top), np.atleast_1d(loads.bottom)
    repeats = np.ones(len(top)) if counts is None else np.asarray(counts, dtype=float)
    if (
        repeats.shape != top.shape
        or len(bottom) not in (1, len(top))
        or not np.all((repeats > 0) & np.isfinite(repeats))
    ):
        raise FekcalError("each level of a block needs its largest load, its smallest, and a positive count")
    return list(map(Level, repeats.tolist(), top.tolist(), np.broadcast_to(bottom, top.shape).tolist()))
