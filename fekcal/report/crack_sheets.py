"""What `k` and `crack-size` print. Each takes a result in base units, and the system of units to show it in."""

from fekcal.lab.combining import profile_statements
from fekcal.lab.gauged_crack import EffectiveModulus, SizedCrack
from fekcal.lab.loaded_crack import LoadedCrack, SummedCrack
from fekcal.lab.potentials import wiring
from fekcal.report.physical import Sheet
from fekcal.units import INTENSITY, LENGTH, STRESS


def intensity_sheet(crack: LoadedCrack, system: str) -> Sheet:
    piece = crack.piece
    curve = piece.calibration
    sheet = Sheet(piece, system)
    if len(curve.tips) > 1:
        tip = crack.tip or curve.tips[0]
        sheet.notes.append(f"K is that of the tip {tip}; --tip chooses from {', '.join(curve.tips)}.")
        if crack.load.value > 0 and (stronger := piece.stronger_tip(crack.alpha, tip)):
            sheet.notes.append(f"K is higher at the tip {stronger}.")
    for mode, K in crack.intensities.items():
        sheet.add(mode, K.value, INTENSITY, K.error)
    if crack.front:
        sheet.add_front(crack.front)
    if crack.standard:
        sheet.add_standard("KI", crack.standard, INTENSITY)
    elif curve.record.is_solved and not curve.conventions.is_part_through:
        sheet.notes.append("No test standard's expression covers this case.")
    sheet.add(curve.conventions.reference, crack.load.value, piece.load_dimension, crack.load.error)
    sheet.add("a", piece.length(crack.alpha), LENGTH)
    if crack.c is not None:
        sheet.add("c", crack.c, LENGTH)
    sheet.add("alpha", crack.alpha, None)
    for gauge, (value, error) in crack.compliances.items():
        sheet.add(f"{gauge}_compliance", value, piece.compliance_dimension(gauge), error, f"{gauge} per load")
    return sheet


def summed_sheet(crack: SummedCrack, system: str) -> Sheet:
    sheet, curve = Sheet(crack.piece, system), crack.piece.calibration
    for mode, K in crack.intensities[crack.tip].items():
        sheet.add(mode, K.value, INTENSITY, K.error)
    if crack.front:
        sheet.add_front(crack.front)
    for number, (loading, K) in enumerate(crack.parts, 1):
        sheet.add(f"KI_part_{number}", K.value, INTENSITY, K.error, f"KI of {loading}")
    for tip in (tip for tip in curve.tips if tip != crack.tip):
        for mode, K in crack.intensities[tip].items():
            sheet.add(f"{mode}:{tip}", K.value, INTENSITY, K.error, f"{mode} at {tip}")
    sheet.add("a", crack.piece.length(crack.alpha), LENGTH)
    sheet.add("alpha", crack.alpha, None)
    if len(curve.tips) > 1:
        sheet.notes.append(f"K is that of the tip {crack.tip}.")
    sheet.notes += profile_statements(curve)
    if crack.parts:
        sheet.notes.append("The loads are added as if the faces could not touch between the tips.")
    elif crack.intensities[crack.tip]["KI"].value < 0:
        sheet.notes.append("A negative K is meaningful only when added to a load's that keeps the crack open.")
    return sheet


def potential_sheet(crack: SizedCrack, system: str) -> Sheet:
    sheet = _size_sheet(crack, system)
    sheet.notes.append(wiring(crack.piece.calibration))
    return sheet


def compliance_sheet(crack: SizedCrack, compliance: float, gauge: str, system: str) -> Sheet:
    sheet = _size_sheet(crack, system)
    _add_compliance(sheet, compliance, gauge)
    return sheet


def modulus_sheet(found: EffectiveModulus, compliance: float, gauge: str, system: str) -> Sheet:
    sheet = Sheet(found.piece, system)
    remark = "" if found.deviation is None else f"({found.deviation:+.1%} from the given E)"
    sheet.add("E", found.E.value, STRESS, found.E.error, "effective modulus", remark)
    sheet.add("a", found.piece.length(found.alpha), LENGTH)
    sheet.add("alpha", found.alpha, None)
    _add_compliance(sheet, compliance, gauge)
    return sheet


def _size_sheet(crack: SizedCrack, system: str) -> Sheet:
    sheet = Sheet(crack.piece, system)
    sheet.add("a", crack.a.value, LENGTH, crack.a.error)
    if crack.standard:
        sheet.add_standard("a", crack.standard, LENGTH)
    sheet.add("alpha", crack.alpha, None, crack.alpha_error)
    return sheet


def _add_compliance(sheet: Sheet, compliance: float, gauge: str) -> None:
    sheet.add("compliance", compliance, sheet.piece.compliance_dimension(gauge), label=f"{gauge} per load")
    sheet.notes.append(f"{sheet.piece.calibration.conventions.material.modulus_statement()}.")
