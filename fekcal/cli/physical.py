"""`k` and `crack-size`."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from fekcal import units
from fekcal.arrays import Array
from fekcal.calibrating.sources import standard_for
from fekcal.cli import common, options
from fekcal.cli.request import Request
from fekcal.curves.access import warn_of_overlap
from fekcal.curves.calibration import Calibration
from fekcal.curves.fronts import TOUCHING
from fekcal.errors import FekcalError
from fekcal.lab.piece import Piece
from fekcal.lab.potentials import wiring
from fekcal.lab.specimen import piece_of
from fekcal.report.physical import Sheet

if TYPE_CHECKING:
    from fekcal.records.roles import Reading

modulus = click.option("--E", "E", metavar="MODULUS", help="Young's modulus, such as 200GPa.")
gauge = click.option("--gauge", metavar="NAME", help="The gauge that was read.  [default: cmod]")
force = click.option("--force", metavar="FORCE", help="The force, such as 18.2kN.")
stress = click.option("--stress", metavar="STRESS", help="The stress, for a loading that is one.")
known_crack = options.together(
    click.option("--a", "a", metavar="LENGTH", help="The crack length; half of it for a center crack."),
    click.option("--alpha", type=float, metavar="A", help="The relative crack length, in place of --a."),
)


def _alpha(piece: Piece, a: str | None, alpha: float | None) -> float:
    if (a is None) == (alpha is None):
        raise FekcalError("give the crack length once: --a with its unit, or --alpha")
    return float(piece.read_alpha(a) if a is not None else piece.alpha(piece.length(alpha)))


def _one_of(**flags: object) -> None:
    if sum(value is not None for value in flags.values()) != 1:
        raise FekcalError(f"give exactly one of {', '.join(f'--{name}' for name in flags)}")
    for name in (name for name, value in flags.items() if value == ""):
        raise FekcalError(f"--{name} is empty; give its value")


def _unused(why: str, **flags: object) -> None:
    """A flag that changes nothing would be taken to have counted."""
    for name in (name for name, value in flags.items() if value is not None):
        raise FekcalError(f"--{name.replace('_', '-')} has no use {why}; leave it out")


def _tip_notes(curve: Calibration, tip: str | None) -> list[str]:
    if len(curve.tips) < 2:
        return []
    return [f"K is that of the tip {tip or curve.tips[0]}; --tip chooses from {', '.join(curve.tips)}."]


def _standard(piece: Piece, quantity: str, alpha: float, inverse: bool = False) -> Piece | None:
    curve = piece.calibration
    standard = standard_for(curve, quantity, inverse)
    if standard and standard.source != curve.source and standard.range[0] <= alpha <= standard.range[1]:
        return piece.with_calibration(standard)
    return None


def _require_reference(request: Request, given: str) -> None:
    if (reference := request.reference()) != given:
        raise FekcalError(f"this loading is a {reference}; give the {reference}, and only that")


def _read_profile(path: str, reading: "Reading") -> tuple[Array, Array]:
    from fekcal.records.roles import Columns
    from fekcal.records.vocabulary import Role

    roles = (
        Role("x", r"x|depth|distance|position|z", units.LENGTH, True),
        Role("stress", r".*(stress|sigma|σ).*|s", units.STRESS, True),
    )
    columns = Columns(path, reading, roles)
    x, stress = columns.complete("x", "stress")[1]
    common.notice(columns.statement())
    return (x, stress) if x[0] <= x[-1] else (x[::-1], stress[::-1])


def _profile_sheet(piece: Piece, alpha: float, table: tuple[Array, Array], tip: str | None, system: str) -> Sheet:
    weighted = piece.under_profile(*table)
    (own,) = weighted.calibration.tips
    if tip not in (None, own):
        raise FekcalError(f"the weight function is that of the tip {own} alone, not of {tip}; solve under face:EXPR")
    sheet, value = Sheet(weighted, system), weighted.intensity(alpha)
    if len(piece.calibration.tips) > 1:
        sheet.notes.append(f"K is that of the tip {own}.")
    if piece.calibration.conventions.is_half_length:
        sheet.notes.append("x is the distance from the crack's center, and the stress is the same on both sides.")
    warn_of_overlap(weighted.calibration, alpha)
    sheet.add("KI", value, units.INTENSITY, value * weighted.relative_error("KI", alpha))
    sheet.add("a", piece.length(alpha), units.LENGTH)
    sheet.add("alpha", alpha, None)
    if value < 0:
        sheet.notes.append("A negative K is meaningful only when added to a load's that keeps the crack open.")
    return sheet


def _potential_sheet(request: Request, ratio: float, reference: str | None, system: str) -> Sheet:
    if reference is None:
        raise FekcalError("a potential ratio needs the crack length that V_ref was read at; give --a-ref")
    curve = request.calibration(("potential",))
    piece = piece_of(request.specimen(curve))
    known = piece.read_alpha(reference)
    alpha = piece.alpha_from_potential(ratio, known)
    error = (curve.error("potential", alpha) + ratio * curve.error("potential", known)) / abs(
        curve.slope("potential", alpha)
    )
    sheet = Sheet(piece, system)
    sheet.notes.append(wiring(curve))
    sheet.add("a", piece.length(alpha), units.LENGTH, error * piece.length_rate * piece.width)
    if standard := _standard(piece, "potential", alpha):
        with suppress(FekcalError):
            theirs = standard.length(standard.alpha_from_potential(ratio, known))
            sheet.compare("a", standard.calibration.source, theirs, piece.length(alpha), units.LENGTH)
    sheet.add("alpha", alpha, None, error)
    return sheet


@click.command("k")
@options.geometry
@options.sizes
@known_crack
@options.other_half_axis
@force
@stress
@click.option("--K", "target", metavar="K", help="A target K, such as 30MPa√m: find the load that gives it.")
@click.option("--opening", metavar="LENGTH", help="An imposed opening of the gauge; needs --E.")
@click.option(
    "--profile", metavar="FILE", help="A table of x and a residual or thermal stress, by the weight function."
)
@options.reading
@gauge
@modulus
@options.model
@options.tip
@options.source
@options.physics
@options.unit_system
@options.output_format
def k_command(
    name: str,
    a: str | None,
    alpha: float | None,
    force: str | None,
    stress: str | None,
    target: str | None,
    opening: str | None,
    profile: str | None,
    gauge: str | None,
    tip: str | None,
    system: str,
    output_format: str,
    **flags: Any,
) -> None:
    """K from a load or an opening, or the load for a target K. With --E, the compliances too.

    Example: fekcal k ct --W 50mm --B 25mm --a 25mm --force 18.2kN
    """
    _one_of(force=force, stress=stress, K=target, opening=opening, profile=profile)
    if opening is None:
        _unused("without --opening", gauge=gauge)
    reading = common.reading(flags)
    request = Request(name, flags)
    request.require_width()
    request.set_aspect(a, alpha, flags.pop("c"))
    on_faces = request.physics.get("loading", "").startswith("face:")
    if on_faces and profile:
        raise FekcalError("--profile and --loading face: each give the stress on the faces; give one")
    if force or stress:
        _require_reference(request, "force" if force else "stress")
    if not profile:
        request.check_loads(force, stress)
    if opening and "E" not in request.sizes:
        raise FekcalError("the modulus E is needed, with its unit")
    units.read("K", target or "1 Pa√m", units.INTENSITY)
    table = _read_profile(profile, reading) if profile else None
    wanted = ("KI",) if on_faces and not (opening or request.about.is_solid) else ()
    curve = request.calibration(wanted, at=request.only_alpha(a, alpha))
    if curve.conventions.is_part_through:
        _unused("for a part-through crack, which has no gauge", E=request.sizes.get("E"))
    piece = piece_of(request.specimen(curve))
    alpha, gauge = _alpha(piece, a, alpha), gauge or "cmod"
    if table:
        return common.emit(_profile_sheet(piece, alpha, table, tip, system).output(), output_format)
    warn_of_overlap(curve, alpha)
    per_load, error = piece.intensity(alpha, "KI", tip) if "KI" in curve.quantities or target else 0.0, None
    if target:
        load, error = piece.load_for_K(alpha, target, tip), piece.governing_intensity(alpha, tip)[1]
        if load < 0 and per_load < 0:
            common.notice("warning: this loading closes the crack here, so the target takes the load reversed")
    elif opening:
        load, error = piece.load_for_opening(alpha, opening, gauge), piece.relative_error(gauge, alpha)
    else:
        load = piece.read_load(force, stress)

    sheet = Sheet(piece, system)
    sheet.notes += _tip_notes(curve, tip)
    for mode in [name for name in curve.quantities if name.startswith("KI")] or ["KI"]:
        value = load * piece.intensity(alpha, mode, tip)
        relative = piece.relative_error(mode, alpha, tip) + (error or 0)
        is_target = target and mode == "KI" and not curve.conventions.is_part_through
        sheet.add(mode, value, units.INTENSITY, None if is_target else value * relative)
    if curve.record.front:
        sheet.add_front(curve.front(alpha, tip=tip), load * piece.nominal_intensity(alpha))
    if standard := _standard(piece, "KI", alpha):
        sheet.compare(
            "KI", standard.calibration.source, load * standard.intensity(alpha), load * per_load, units.INTENSITY
        )
    elif curve.record.is_solved and not curve.conventions.is_part_through:
        sheet.notes.append("No test standard's expression covers this case.")
    sheet.add(curve.conventions.reference, load, piece.load_dimension, None if error is None else load * error)
    sheet.add("a", piece.length(alpha), units.LENGTH)
    if curve.conventions.is_part_through and "aspect" in curve.parameters:
        sheet.add("c", piece.length(alpha) / curve.parameters["aspect"], units.LENGTH)
    sheet.add("alpha", alpha, None)
    for each in curve.quantities if piece.modulus else ():
        if curve.conventions.quantity(each).is_compliance:
            compliance = piece.compliance(alpha, each)
            error = compliance * piece.relative_error(each, alpha)
            sheet.add(f"{each}_compliance", compliance, piece.compliance_dimension(each), error, f"{each} per load")
    if load * per_load < 0 and piece.relative_error("KI", alpha, tip) < 1 and (load < 0 or not curve.record.front):
        common.notice(f"warning: KI is negative: {TOUCHING}")
    common.emit(sheet.output(), output_format)


@click.command("crack-size")
@options.geometry
@options.sizes
@modulus
@click.option("--compliance", metavar="C", help="Displacement or strain per load, such as 0.011mm/kN.")
@click.option("--opening", metavar="LENGTH", help="The gauge's displacement under --force or --stress.")
@click.option("--strain", metavar="STRAIN", help="The back-face strain under --force, such as -500microstrain.")
@click.option("--potential", type=float, metavar="RATIO", help="The potential drop V/V_ref; needs --a-ref.")
@click.option("--a-ref", metavar="LENGTH", help="The crack length at which V_ref was read.")
@force
@stress
@gauge
@known_crack
@options.model
@options.source
@options.physics
@options.unit_system
@options.output_format
def crack_size_command(
    name: str,
    compliance: str | None,
    opening: str | None,
    strain: str | None,
    potential: float | None,
    a_ref: str | None,
    force: str | None,
    stress: str | None,
    gauge: str | None,
    a: str | None,
    alpha: float | None,
    system: str,
    output_format: str,
    **flags: Any,
) -> None:
    """The crack length from a compliance, a strain or a potential. Given a known crack in place of --E, the effective modulus.

    Example: fekcal crack-size ct --W 50mm --B 25mm --E 200GPa --compliance 0.011mm/kN
    """
    _one_of(compliance=compliance, opening=opening, strain=strain, potential=potential)
    if potential is None:
        _unused("without --potential", a_ref=a_ref)
    else:
        _unused("with --potential", gauge=gauge, force=force, stress=stress, a=a, alpha=alpha)
    gauge, is_known = gauge or ("back_face_strain" if strain else "cmod"), a is not None or alpha is not None
    request = Request(name, flags)
    request.require_width()
    if potential is not None:
        return common.emit(_potential_sheet(request, potential, a_ref, system).output(), output_format)
    request.check_loads(force, stress)
    curve = request.calibration((gauge,), at=request.only_alpha(a, alpha) if is_known else None)
    piece = piece_of(request.specimen(curve))
    if compliance and (force or stress):
        raise FekcalError("a compliance is already per unit of load; leave out the load, or give --opening")
    if compliance:
        measured = units.read("compliance", compliance, piece.compliance_dimension(gauge))
    elif load := piece.read_load(force, stress):
        is_strain = piece.gauge_kind(gauge) == "strain"
        measured = units.read(gauge, opening or strain, units.STRAIN if is_strain else units.LENGTH) / load
    else:
        raise FekcalError("the load is zero, so the reading says nothing; give the load that it was taken under")

    sheet = Sheet(piece, system)
    if is_known:
        alpha = _alpha(piece, a, alpha)
        effective = piece.modulus_from(alpha, measured, gauge)
        remark = f"({effective / piece.modulus - 1:+.1%} from the given E)" if piece.modulus else ""
        sheet.add(
            "E",
            effective,
            units.STRESS,
            effective * piece.relative_error(gauge, alpha),
            "effective modulus",
            remark,
        )
        sheet.add("a", piece.length(alpha), units.LENGTH)
        sheet.add("alpha", alpha, None)
    else:
        alpha = piece.alpha_from_compliance(measured, gauge)
        error = piece.alpha_error(alpha, gauge)
        sheet.add("a", piece.length(alpha), units.LENGTH, error * piece.length_rate * piece.width)
        if standard := _standard(piece, gauge, alpha, inverse=True):
            with suppress(FekcalError):  # just outside the standard's range, it has nothing to say
                theirs = standard.length(standard.alpha_from_compliance(measured, gauge))
                sheet.compare("a", standard.calibration.source, theirs, piece.length(alpha), units.LENGTH)
        sheet.add("alpha", alpha, None, error)
    sheet.add("compliance", measured, piece.compliance_dimension(gauge), label=f"{gauge} per load")
    sheet.notes.append(f"{curve.conventions.material.modulus_statement()}.")
    common.emit(sheet.output(), output_format)
