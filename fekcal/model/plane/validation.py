"""Refuse a drawing that is not a body, before anything is meshed."""

from collections.abc import Sequence
from itertools import combinations

from fekcal.memo import remembered
from fekcal.model.curves.lines_and_arcs import Curve, area, crossings, encloses, place
from fekcal.model.plane.features import Crack, DrawnRegion, Hole, Notch, Outline
from fekcal.model.plane.plate import Plate, component

MOST_SLENDER = 400  # the outline's diagonal over its breadth


def check_plate(plate: Plate) -> None:
    """Raise a `ModelError` that names the first feature at fault."""
    remembered((_check_outline, plate.outline, plate.mirrors, plate.is_axisymmetric), lambda: _check_outline(plate))
    for cutout in plate.cutouts:
        _check_cutout(plate, cutout)
    for hole in plate.holes:
        _check_hole(plate, hole)
    for region in plate.regions:
        _check_region(plate, region)
    for notch in plate.notches:
        _check_notch(plate, notch)
    for crack in plate.cracks:
        _check_crack(plate, crack)
    for first, second in combinations(plate.cracks, 2):
        for curve in first.curves:
            for point in plate.hits(curve, second.curves):
                if all(abs(point - crack.curves[0].start) > plate.slack for crack in (first, second)):
                    raise second.refuse(
                        f"two cracks meet at {place(point)}; keep them apart, or start a branch at that point"
                    )
    for rivet in plate.rivets:
        _check_rivet(plate, rivet)


def _check_outline(plate: Plate) -> None:
    outline, curves = plate.outline, plate.outline.curves
    if plate.extent > MOST_SLENDER * plate.breadth:
        raise outline.refuse(f"the outline is over {MOST_SLENDER} times as long as it is wide")
    if not 1e-9 < plate.extent < 1e9:
        raise outline.refuse(f"the outline is {plate.extent:g} across; draw it in units of the width W")
    if plate.is_axisymmetric and plate.low.real < -plate.slack:
        raise outline.refuse("the outline crosses the axis; x is the radius, and cannot be negative")
    for axis in plate.mirrors:
        if component(plate.low, axis) < -plate.slack:
            raise outline.refuse(f"the outline crosses its symmetry plane {axis} = 0; draw the part with {axis} ≥ 0")
        if not any(plate.mirror_of(curve) == axis for curve in curves):
            raise outline.refuse(f"no side of the outline lies on its symmetry plane {axis} = 0")
    for (i, first), (j, second) in combinations(enumerate(curves), 2):
        joints = []
        if j == i + 1:
            joints.append(second.start)
        if i == 0 and j == len(curves) - 1:
            joints.append(first.start)
        for point in crossings(first, second, plate.slack):
            if all(abs(point - joint) > plate.finest for joint in joints):
                raise outline.refuse(f"the outline crosses itself at {place(point)}")
    if abs(area(curves)) < plate.clearance**2:
        raise outline.refuse("the outline encloses no area")


def _check_cutout(plate: Plate, cutout: Outline) -> None:
    others = [curve for curve in plate.walls if curve not in cutout.curves]
    touches = any(plate.hits(curve, others) for curve in cutout.curves)
    if touches or not encloses(plate.outline.curves, cutout.curves[0].start):
        raise cutout.refuse(f"the cutout at {place(cutout.curves[0].start)} is not clear inside the body")


def _check_region(plate: Plate, region: DrawnRegion) -> None:
    outline = plate.outline.curves
    meets = any(plate.hits(curve, outline) for curve in region.curves)
    nested = encloses(outline, region.curves[0].start) or encloses(region.curves, outline[0].start)
    if not meets and not nested:
        raise region.refuse(f"the region at {place(region.curves[0].start)} lies outside the body")


def _check_hole(plate: Plate, hole: Hole) -> None:
    name = f"the hole at {place(hole.center)}"
    if hole.radius < plate.clearance:
        raise hole.refuse(f"{name} is too small to mesh")
    halving = plate.mirrors_at(hole.center)
    reach = hole.radius + plate.clearance
    for curve in plate.outline.curves:
        mirror = plate.mirror_of(curve)
        if mirror not in halving and curve.distance(hole.center) < reach:
            what = f"the symmetry plane {mirror} = 0" if mirror else "an edge of the body"
            raise hole.refuse(f"{name} cuts {what}")
    if not encloses(plate.outline.curves, hole.center + plate.finest * (1 + 1j)):
        raise hole.refuse(f"{name} lies outside the body")
    for other in plate.holes:
        if other is not hole and abs(other.center - hole.center) < reach + other.radius:
            raise hole.refuse(f"{name} cuts the hole at {place(other.center)}")
    for notch in plate.notches:
        starts_here = abs(abs(notch.mouth - hole.center) - hole.radius) <= plate.slack
        touches = min(curve.distance(hole.center) for curve in notch.curves) < reach
        if not starts_here and (touches or encloses(notch.curves, hole.center)):
            raise hole.refuse(f"{name} cuts the notch")


def _check_rivet(plate: Plate, rivet: Hole) -> None:
    halving = plate.mirrors_at(rivet.center)
    near = [curve for curve in plate.walls if plate.mirror_of(curve) not in halving]
    near += [*plate.cut_curves, *(curve for crack in plate.cracks for curve in crack.curves)]
    near += [curve for other in plate.rivets if other is not rivet for curve in other.curves]
    is_clear = min(curve.distance(rivet.center) for curve in near) > rivet.radius + plate.clearance
    if rivet.radius < plate.clearance or not (is_clear and plate.contains(rivet.center + plate.finest * (1 + 1j))):
        raise rivet.refuse(f"the rivet at {place(rivet.center)} is not clear of the edges, cracks and other rivets")


def _check_notch(plate: Plate, notch: Notch) -> None:
    if notch.is_inner:
        return  # it was checked before the sketch was unfolded
    if not (plate.on_surface(notch.mouth) or "x" in plate.mirrors_at(notch.mouth)):
        raise notch.refuse(f"the notch starts at {place(notch.mouth)}, which is not on an edge of the body")
    if notch.taper > abs(notch.root - notch.mouth) + plate.slack:
        raise notch.refuse("the notch is shorter than its V")
    for *tapers, flank in notch.flanks():
        is_drawn = "y" not in plate.mirrors or flank.at(0.5).imag >= 0
        if is_drawn and not _flank_fits(plate, notch, tapers, flank):
            raise notch.refuse("the notch does not fit in the body")


def _flank_fits(plate: Plate, notch: Notch, tapers: list[Curve], flank: Curve) -> bool:
    """Whether one side of a notch crosses the body's boundary at one point, and its V stays inside."""
    # A plain V may leave the body along its rounded root.
    entering = [*tapers, flank] if notch.is_plain else [flank]
    entries = [point for curve in entering for point in plate.hits(curve, plate.walls, notch.mouth)]
    entries = [point for point in entries if abs(point - notch.root) > plate.finest]
    exits = [point for taper in tapers for point in plate.hits(taper, plate.surfaces)]
    leaves_early = any(all(curve.distance(point) > plate.slack for curve in entering) for point in exits)
    return bool(entries) and abs(entries[-1] - entries[0]) <= plate.slack and not leaves_early


def tip_ends(plate: Plate, crack: Crack) -> list[Curve]:
    """The crack's end segments that finish at a tip, each pointing toward it."""
    ends = [crack.curves[-1], crack.curves[0].reversed()]
    inside = (end for end in ends if not plate.on_surface(end.end) and not _runs_into_mirror(plate, end))
    return [end for end in inside if not is_fork(plate.cracks, crack, end.end, plate.slack)]


def is_fork(cracks: Sequence[Crack], crack: Crack, end: complex, slack: float) -> bool:
    """Whether another crack starts at this end of one, or this one starts there on another."""
    others = [other for other in cracks if other is not crack]
    if any(abs(other.curves[0].start - end) <= slack for other in others):
        return True
    return end == crack.curves[0].start and any(c.distance(end) <= slack for other in others for c in other.curves)


def is_branched(plate: Plate, crack: Crack) -> bool:
    """Whether another crack joins this one at either end."""
    return any(is_fork(plate.cracks, crack, end, plate.slack) for end in (crack.curves[0].start, crack.curves[-1].end))


def _runs_into_mirror(plate: Plate, segment: Curve) -> bool:
    """Whether a segment ends on the axis, or on a symmetry plane that it does not lie in, and so goes on beyond it."""
    if plate.is_center(segment.end) and segment.start.real != 0:
        return True
    return any(axis != plate.mirror_of(segment) for axis in plate.mirrors_at(segment.end))


def _check_crack(plate: Plate, crack: Crack) -> None:
    tips = tip_ends(plate, crack)
    if not tips and not is_branched(plate, crack):
        raise crack.refuse("the crack cuts right through the body; it must end at a tip inside it")
    if crack.names and len(crack.names) != len(tips):
        raise crack.refuse(f"the crack has {len(tips)} tips and {len(crack.names)} names")
    mouths = {crack.curves[0].start, crack.curves[-1].end} - {segment.end for segment in tips}
    for segment in tips:
        _check_tip(plate, crack, segment)
    _check_clear_of_walls(plate, crack, mouths)
    _check_not_self_crossing(plate, crack)


def _check_clear_of_walls(plate: Plate, crack: Crack, mouths: set[complex]) -> None:
    for segment in crack.curves:
        along_mirror = plate.mirror_of(segment)
        walls = [curve for curve in plate.walls if not along_mirror or plate.mirror_of(curve) != along_mirror]
        for point in plate.hits(segment, walls):
            if all(abs(point - mouth) > plate.finest for mouth in mouths):
                raise crack.refuse(f"the crack meets an edge or a hole at {place(point)}")


def _check_not_self_crossing(plate: Plate, crack: Crack) -> None:
    for (i, first), (j, second) in combinations(enumerate(crack.curves), 2):
        joints = 1 if j == i + 1 else 0
        met = crossings(first, second, plate.slack)
        if len(met) > joints and (not joints or any(abs(point - first.end) > plate.finest for point in met)):
            raise crack.refuse("the crack crosses itself")


def _check_tip(plate: Plate, crack: Crack, segment: Curve) -> None:
    tip = segment.end
    ahead = segment.tangent(1)
    name = f"the crack tip at {place(tip)}"
    if plate.in_notch(tip - plate.clearance * ahead):
        raise crack.refuse(f"{name} lies inside the notch")
    if not any(plate.has_material(tip, side * ahead) for side in (1j, -1j)):
        raise crack.refuse(f"{name} lies outside the body")
    if min(curve.distance(tip) for curve in plate.surfaces + plate.cut_curves) < plate.clearance:
        raise crack.refuse(f"{name} touches an edge")
    if segment.length < plate.clearance:
        raise crack.refuse(f"the crack is too short to mesh behind its tip at {place(tip)}")
