"""Fatigue life, at constant amplitude or under repeated blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError, finite
from fekcal.lab.basis import Basis, basis, by_standard, is_part_through
from fekcal.lab.blocks import PANELS, Blocks, Level
from fekcal.lab.cycles import Loads, load_range, rainflow_cycles
from fekcal.lab.driving_force import driving_error, driving_intensity, driving_notes
from fekcal.lab.growth_laws import Law, read_law
from fekcal.lab.net_section import YieldLoad, net_section_load, unchecked
from fekcal.lab.piece import Piece
from fekcal.lab.shape_growth import grow
from fekcal.lab.specimen import Specimen, piece_of
from fekcal.records.roles import Reading
from fekcal.units import INTENSITY, LENGTH, STRESS, Measured

METHOD = "the given law, with ΔK as ASTM E647-00 defines it"
_BELOW_TABLE = "ΔK starts below the law's table, whose first segment was extended."
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Life:
    """`ended_by` is "a_final", "toughness", "yield" (of the net section), "calibration", "law" (the end of its table),
    "threshold" or "cycles".
    """

    cycles: float  # infinite where the crack stops growing
    error: float  # from the calibration and the integration, not from the law
    a_final: Any
    ended_by: str
    curve_cycles: Array = field(repr=False)
    curve_a: Any = field(repr=False)
    basis: Basis
    notes: tuple[str, ...]
    c_final: Any = None  # of an elliptical crack
    curve_c: Any = field(default=None, repr=False)
    blocks: float | None = None  # how many repeats of a block the cycles are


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
    a_final: Measured = None,
    toughness: Measured = None,
    cycles: float | None = None,
    wheeler: float | None = None,
    yield_strength: Measured = None,
    plane_stress_zone: bool = False,
    standard: bool = True,
    reading: Reading | None = None,
) -> Life:
    """Cycles for a crack to grow from `a`, until the first of `a_final`, `toughness`, `cycles` and the calibration's end.

    With `yield_strength` it also ends where the net section yields. K is that of all modes, at the critical tip.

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
        a_final: Stop at this length, with its unit.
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
    has_front = is_part_through(piece)
    used, rule = piece if has_front else by_standard(piece, standard), read_law(law, reading)
    start = units.positive("a", a, LENGTH, used.width)
    used.alpha(start)
    ends = {"calibration": used.length(used.calibration.range[1])}
    if a_final is not None:
        ends = {"a_final": units.positive("a_final", a_final, LENGTH, used.width), **ends}
    if ends.get("a_final", np.inf) <= start:
        raise FekcalError(f"a_final, {a_final}, must exceed a, {a}")
    critical = min(rule.toughness, np.inf if toughness is None else units.positive("toughness", toughness, INTENSITY))
    loads, counts = _loads(used, load_max, load_min, ratio, counts, sequence)
    levels, limit = _levels(loads, counts), np.inf if cycles is None else finite("cycles", cycles)
    strength, largest = units.positive_or_none("the yield strength", yield_strength, STRESS), np.max(loads.top)
    yields_at = net_section_load(used, strength) if strength else None
    notes = [*loads.notes, *rule.notes, *unchecked(used, strength)]
    if math.isinf(critical):
        notes.append("Fracture was not checked: it needs the toughness.")
    if limit <= 0:
        raise FekcalError(f"cycles is {limit:g}; it must be positive")
    if wheeler is not None and (yield_strength is None or finite("wheeler", wheeler) < 0):
        raise FekcalError("Wheeler's retardation needs an exponent of 0 or more, and the yield strength")

    if has_front and used.calibration.conventions.solid != "shaft":
        if wheeler:
            raise FekcalError("Wheeler's retardation is for a crack that keeps its shape; leave it out")
        limits = {"a_final": ends.get("a_final", np.inf), "toughness": critical, "cycles": limit}
        return _elliptical_life(
            used, rule, levels, start, units.positive_or_none("c", c, LENGTH, used.width), limits, yields_at, notes
        )
    if c is not None:
        raise FekcalError(f"c is for an elliptical crack, which {used.calibration.geometry} is not; leave it out")

    lengths = np.geomspace(start, min(ends.values()), PANELS + 1)
    if yields_at and np.any((excess := largest - yields_at(used.alpha(lengths))) >= 0):
        ends = {"yield": _first_zero(lengths, excess)}
        lengths = np.geomspace(start, ends["yield"], PANELS + 1)
    reason, per_load = min(ends, key=ends.__getitem__), _per_load(used, lengths)
    _, _, ranges, ratios = np.array(levels, dtype=float).T
    stops = {
        "toughness": critical / largest,
        "law": float(np.min(rule.covered(ratios)[1] / ranges)),
    }
    if len(levels) == 1:
        for name, most in stops.items():
            lengths, per_load, reason = _cut(used, lengths, per_load, reason, per_load - most, name)
        lengths, per_load, reason = _cut(
            used, lengths, per_load, reason, rule.threshold / levels[0].range - per_load, "threshold"
        )
        taken = _integral(used, rule, levels[0], lengths)
    else:
        zone = 1 / ((2 if plane_stress_zone else 6) * math.pi * strength**2) if wheeler and strength else 0
        taken, lengths, ended = Blocks(rule, levels, lengths, per_load, stops, wheeler or 0, zone).run(limit)
        reason = ended or reason
    if taken[-1] > limit:
        taken, lengths, reason = (
            np.append(taken[taken < limit], limit),
            np.append(lengths[taken < limit], np.interp(limit, taken, lengths)),
            "cycles",
        )

    alpha = used.alpha(lengths[:: max(len(lengths) // 50, 1)])
    first = max(levels, key=lambda level: level.range)
    k = _per_load(used, lengths[0]) * first.range
    power = (
        abs(math.log(rule.rate(1.001 * k, first.ratio) / rule.rate(k, first.ratio)) / math.log(1.001)) if k > 0 else 0
    )
    error = taken[-1] * (power * np.max(driving_error(used, alpha)) + (1e-6 if len(levels) == 1 else 1e-3))
    notes += driving_notes(used, alpha, loads.is_reversed)
    if 0 < k < rule.covered(first.ratio)[0]:
        notes.append(_BELOW_TABLE)
    if has_front:
        notes.append("The crack is kept circular, and grown by the largest K on its front.")
    is_thick = used.calibration.conventions.solid == "through"
    if is_thick:
        notes.append("The front keeps its shape; growth and the toughness go by its root mean square K.")
    shown = np.unique(np.linspace(0, len(lengths) - 1, 101).astype(int))
    total = math.inf if reason == "threshold" else float(taken[-1])
    return Life(
        total,
        float(error),
        units.quantity(lengths[-1], LENGTH),
        reason,
        taken[shown],
        units.quantity(lengths[shown], LENGTH),
        basis(piece, used, "", METHOD, alpha),
        tuple(notes),
        blocks=_repeats(total, levels),
    )


def _repeats(cycles: float, levels: list[Level]) -> float | None:
    return cycles / sum(level.count for level in levels) if len(levels) > 1 else None


def _elliptical_life(
    piece: Piece,
    law: Law,
    levels: list[Level],
    a: float,
    c: float | None,
    limits: dict[str, float],
    yields_at: YieldLoad | None,
    notes: list[str],
) -> Life:
    path, widest = grow(piece, law, levels, a, c, limits, yields_at), max(levels, key=lambda level: level.range)
    notes += ["The crack stays elliptical: a grows by KI and c by KI_c, with no factor at the surface."]
    if len(levels) > 1:
        notes.append("The levels of the block are averaged, so their order has no effect.")
    if path.least_range < law.covered(widest.ratio)[0]:
        notes.append(_BELOW_TABLE)
    if path.ended_by == "calibration" and path.a[-1] < 0.9999 * piece.length(piece.calibration.range[1]):
        notes.append(f"Its shape left the calibration, at a/c = {path.a[-1] / path.c[-1]:.3g}.")
    shown = np.unique(np.linspace(0, len(path.a) - 1, 101).astype(int))
    depths, lengths = (units.quantity(each[shown], LENGTH) for each in (path.a, path.c))
    total = math.inf if path.ended_by == "threshold" else float(path.cycles[-1])
    about = basis(piece, piece, "", METHOD, piece.alpha(a))
    return Life(
        total,
        path.error,
        depths[-1],
        path.ended_by,
        path.cycles[shown],
        depths,
        about,
        tuple(notes),
        lengths[-1],
        lengths,
        _repeats(total, levels),
    )


def _per_load(piece: Piece, lengths: Any) -> Any:
    return driving_intensity(piece, piece.alpha(lengths))


def _loads(
    piece: Piece, highest: Measured, lowest: Measured, ratio: float | None, counts: Any, sequence: Measured
) -> tuple[Loads, Any]:
    if sequence is None:
        return load_range(piece, highest, lowest, ratio, is_block=True), counts
    if any(each is not None for each in (highest, lowest, ratio, counts)):
        raise FekcalError("a sequence brings its own loads; leave out the others")
    dimension = piece.load_dimension
    tops, bottoms, counts = rainflow_cycles(units.read("the sequence", sequence, dimension))
    loads = load_range(piece, units.quantity(tops, dimension), units.quantity(bottoms, dimension), None, True)
    counted = f"By rainflow, the repeated sequence has {counts.sum():g} cycles."
    if small := counts[tops - bottoms < 0.03 * np.max(tops - bottoms)].sum():
        counted += f" {small:g} of them are under 3% of its range; if they are noise, the life in cycles is too long."
    return loads._replace(notes=(counted, *loads.notes)), counts


def _levels(loads: Loads, counts: Sequence[float] | None) -> list[Level]:
    top, bottom = np.atleast_1d(loads.top), np.atleast_1d(loads.bottom)
    repeats = np.ones(len(top)) if counts is None else np.asarray(counts, dtype=float)
    if (
        repeats.shape != top.shape
        or len(bottom) not in (1, len(top))
        or not np.all((repeats > 0) & np.isfinite(repeats))
    ):
        raise FekcalError("each level of a block needs its largest load, its smallest, and a positive count")
    bottom = np.maximum(bottom, 0) + 0 * top
    return list(map(Level, repeats.tolist(), top.tolist(), (top - bottom).tolist(), (bottom / top).tolist()))


def _cut(
    piece: Piece, lengths: Array, per_load: Array, reason: str, excess: Array, name: str
) -> tuple[Array, Array, str]:
    """The growth up to where `excess` first reaches zero."""
    if not np.any(excess >= 0):
        return lengths, per_load, reason
    end = _first_zero(lengths, excess)
    lengths = np.geomspace(lengths[0], end, PANELS + 1) if end > lengths[0] else lengths[:1]
    return lengths, _per_load(piece, lengths), name


def _first_zero(lengths: Array, excess: Array) -> float:
    at = int(np.argmax(excess >= 0))
    return float(np.interp(0, excess[at - 1 : at + 1], lengths[at - 1 : at + 1]) if at else lengths[0])


def _integral(piece: Piece, law: Law, level: Level, lengths: Array) -> Array:
    widths = np.diff(lengths)[:, None]
    ranges = _per_load(piece, lengths[:-1, None] + widths * (_NODES + 1) / 2) * level.range
    return np.concatenate([[0], np.cumsum((widths * _WEIGHTS / 2 / law.rate(ranges, level.ratio)).sum(axis=1))])
